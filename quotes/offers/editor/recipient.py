"""The offer page's customer and site: searched for, picked, or entered anew."""

from functools import cached_property

from django import forms
from django.contrib.auth.models import User

from customers.folding import folded_words
from customers.forms import CustomerForm, SiteForm
from customers.models import Customer, Site
from customers.search import search_customers
from quotes.offers.editor.forms import HeadForm

NEW = "neu"
MAX_HITS = 60


class Recipient:
    """The recipient is the customer and the site that the page has picked or is entering."""

    def __init__(self, head: HeadForm, user: User) -> None:
        self.head = head
        self.may_add = user.has_perm("customers.add_customer")
        key, site_key = head.data.get("customer", ""), head.data.get("site", "")
        is_key = key.isdecimal() and len(key) < 18
        self.known = Customer.objects.filter(pk=key).first() if is_key else None
        self.sites = {str(site.pk): site for site in self.known.sites.all()} if self.known else {}

        choices = {"": "wie Anschrift"} | {pk: str(site) for pk, site in self.sites.items()}
        if user.has_perm("customers.add_site"):
            choices[NEW] = "andere Adresse …"
        head.fields["site"].widget.choices = list(choices.items())
        self.customer_form = self.site_form = None
        if key == NEW and self.may_add:
            self.customer_form = CustomerForm(head.data, prefix="new")
        if site_key == NEW and NEW in choices and self.is_chosen:
            self.site_form = SiteForm(head.data, prefix="site")

    @property
    def is_chosen(self) -> bool:
        return bool(self.known or self.customer_form)

    @property
    def forms(self) -> list[forms.BaseForm]:
        return [form for form in (self.customer_form, self.site_form) if form]

    @cached_property
    def hits(self) -> list[Customer]:
        """Those whose name matches come before those who only live in such a street."""
        text = self.head.data.get("search", "")
        terms = folded_words(text[:200])

        def rank(customer: Customer) -> tuple[int, str]:
            words = folded_words(f"{customer.number} {customer.company} {customer.person}")
            named = sum(any(word.startswith(term) for word in words) for term in terms)
            return -named, customer.sort_name

        return sorted(search_customers(text, limit=MAX_HITS), key=rank)

    @property
    def customer(self) -> Customer | None:
        """A new one is not saved yet, and may be incomplete."""
        return self.customer_form.instance if self.customer_form else self.known

    @property
    def site(self) -> Site | None:
        if self.site_form:
            return self.site_form.instance
        return self.sites.get(self.head.data.get("site", ""))
