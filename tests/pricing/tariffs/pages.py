"""A form as a browser would send it, without a browser."""

from html.parser import HTMLParser

from django.urls import reverse


class _Entries(HTMLParser):
    def __init__(self):
        super().__init__()
        self.entries, self.in_form, self.templates, self.open = {}, False, 0, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.in_form |= "editor" in attrs.get("class", "").split()
        self.templates += tag == "template"
        if not self.in_form or self.templates or "disabled" in attrs:
            return
        name = attrs.get("name")
        if tag == "input" and name:
            if attrs["type"] not in ("checkbox", "radio") or "checked" in attrs:
                self.entries.setdefault(name, []).append(
                    attrs.get("value", "on" * ("checked" in attrs))
                )
        elif tag in ("select", "textarea") and name:
            self.open, self.entries[name] = (tag, name), []
        elif (
            tag == "option"
            and self.open
            and ("selected" in attrs or not self.entries[self.open[1]])
        ):
            self.entries[self.open[1]] = [attrs["value"]]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.entries[self.open[1]] = [data.removeprefix("\n")]

    def handle_endtag(self, tag):
        self.templates -= tag == "template"
        self.in_form &= tag != "form"
        if tag in ("select", "textarea"):
            self.open = None


def entries_in(html):
    parser = _Entries()
    parser.feed(html if "<form method" in html else f'<form class="editor">{html}')
    return parser.entries


def entries_on(client, url):
    return entries_in(client.get(url).text)


def submit(client, url, changes=None, **options):
    return client.post(url, entries_on(client, url) | (changes or {}), **options)


class EditorPage:
    """A draft's page. Each step sends what the last one drew, as editor.js does."""

    def __init__(self, client, draft):
        self.client, self.url = client, reverse("tariffs:edit_draft", args=[draft.pk])
        self._show(client.get(self.url))

    def type(self, prefix, changes):
        self._show(self._post(prefix, changes, headers={"HX-Request": "true"}))
        return self

    def command(self, command, pasted=""):
        return self.type("", {"command": command, "pasted": pasted})

    def paste_clause(self, text):
        return self.type("", {"command": "paste clause_text", "clause_text": text})

    def save(self, prefix="", changes=None):
        """Return whether it was saved. If not, the page shows why."""
        response = self._post(prefix, changes or {})
        if response.status_code != 302:
            self._show(response)
        return response.status_code == 302

    def value(self, name):
        return "".join(self.entries.get(name, []))

    @property
    def faults(self):
        return [f"{fault.place}: {fault.message}" for fault in self.form.faults]

    def _post(self, prefix, changes, **options):
        named = {"-".join(filter(None, [prefix, name])): text for name, text in changes.items()}
        return self.client.post(self.url, self.entries | named, **options)

    def _show(self, response):
        self.text, self.entries = response.text, entries_in(response.text)
        self.form, self.preview = response.context["form"], response.context["preview"]
        self.outcome = response.context["outcome"]


class PublishPage:
    """The page before publishing, with the preview for a first day."""

    def __init__(self, client, draft, starts_on):
        self.client, self.url = client, reverse("tariffs:publish", args=[draft.pk])
        self.entries = {}
        self.type({"starts_on": starts_on})

    def type(self, entries):
        self.entries |= entries
        self._show(self.client.post(self.url, self.entries, headers={"HX-Request": "true"}))
        return self

    def confirm_all(self):
        for form in self.forms.values():
            self.entries[form.add_prefix("confirmed")] = form.said.key
            self.entries.setdefault(form.add_prefix("has_price"), "nein")
        return self.type({"despite_later_rounds": "on"})

    def publish(self):
        """Return whether it was published. If not, the page shows why."""
        response = self.client.post(self.url, self.entries)
        if response.status_code != 302:
            self._show(response)
        return response.status_code == 302

    def _show(self, response):
        self.text = response.text.replace("\xa0", " ")
        self.forms = {form.said.clause.code: form for form in response.context["clause_forms"]}


def prefix_of(part):
    return f"{'clauses' if part._meta.model_name == 'clause' else 'prices'}-{part.pk}"


def edit_url(part):
    return reverse(f"tariffs:edit_{part._meta.model_name}", args=[part.pk])


def add_url(kind, owner):
    return reverse(f"tariffs:add_{kind}", args=[owner.pk])
