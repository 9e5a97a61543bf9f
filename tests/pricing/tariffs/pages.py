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


def entries_on(client, url):
    parser = _Entries()
    parser.feed(client.get(url).text)
    return parser.entries


def submit(client, url, changes=None, **options):
    return client.post(url, entries_on(client, url) | (changes or {}), **options)


def edit_url(part):
    return reverse(f"tariffs:edit_{part._meta.model_name}", args=[part.pk])


def add_url(kind, owner):
    return reverse(f"tariffs:add_{kind}", args=[owner.pk])
