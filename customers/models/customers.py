"""Customers, their sites, and the words by which they are found."""

from dataclasses import astuple

from django.db import models
from django.urls import reverse
from simple_history.models import HistoricalRecords

from customers.models.addressing import (
    Addressee,
    Delivery,
    Person,
    Salutation,
    greeting,
    is_post_box,
    name_lines,
    names_of,
    place_lines,
)
from customers.models.contacts import Contact
from customers.models.numbers import NUMBER_LENGTH
from customers.models.own_fields import WithOwnFields
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date

WORD_LENGTH = 40
SECOND_HOLDER = ("second_salutation", "second_title", "second_first_name", "second_last_name")


class Address(models.Model):
    """An address is what a customer and a site have in common."""

    street = models.CharField("Straße und Hausnummer", max_length=120)
    postcode = models.CharField("PLZ", max_length=10)
    city = models.CharField("Ort", max_length=80)

    class Meta:
        abstract = True

    @property
    def address(self) -> str:
        return f"{self.street}, {self.postcode} {self.city}"


class WithSecondHolder(models.Model):
    """The second holder is the other of two people who hold their contracts together."""

    second_salutation = models.CharField(
        "Anrede (zweite Person)", max_length=10, choices=Salutation.choices[:2], blank=True
    )
    second_title = models.CharField("Titel (zweite Person)", max_length=30, blank=True)
    second_first_name = models.CharField("Vorname (zweite Person)", max_length=80, blank=True)
    second_last_name = models.CharField("Nachname (zweite Person)", max_length=120, blank=True)

    class Meta:
        abstract = True

    @property
    def second_holder(self) -> Person | None:
        person = Person(*(getattr(self, name) for name in SECOND_HOLDER))
        return person if person.last_name else None

    def name_second_holder(self, person: Person) -> None:
        for name, text in zip(SECOND_HOLDER, astuple(person), strict=True):
            setattr(self, name, text)


class Customer(Address, WithSecondHolder, WithOwnFields):
    """A customer is a person, two who hold their contracts together, or a firm."""

    number = models.CharField("Kundennummer", max_length=NUMBER_LENGTH, unique=True)
    company = models.CharField("Firma", max_length=120, blank=True)
    salutation = models.CharField("Anrede", max_length=10, choices=Salutation, blank=True)
    title = models.CharField("Titel", max_length=30, blank=True)
    first_name = models.CharField("Vorname", max_length=80, blank=True)
    last_name = models.CharField("Nachname", max_length=120, blank=True)
    address_extra = models.CharField("Adresszusatz", max_length=80, blank=True)
    country = models.CharField("Land", max_length=60, blank=True, help_text="Nur im Ausland.")
    email = models.EmailField("E-Mail", blank=True, db_index=True)
    phone = models.CharField("Telefon", max_length=40, blank=True)
    delivery = models.CharField("Zustellung", max_length=5, choices=Delivery, default=Delivery.POST)
    notes = models.TextField("Notizen", max_length=4000, blank=True)
    recipient = models.ForeignKey(
        Contact, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name="Briefe an"
    )
    blocked_on = models.DateField("gesperrt am", null=True, blank=True)
    sort_name = models.CharField("Name", max_length=120, editable=False)

    history = HistoricalRecords(excluded_fields=["sort_name"])

    class Meta:
        ordering = ["sort_name", "pk"]
        verbose_name = "Kunde"
        verbose_name_plural = "Kunden"
        permissions = [("erase_customer", "Darf personenbezogene Daten löschen und sperren")]
        indexes = [models.Index(fields=["sort_name", "id"], name="customers_by_name")]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(company="", last_name=""), name="customer_has_a_name"
            ),
            models.CheckConstraint(
                condition=~models.Q(delivery=Delivery.EMAIL, email=""),
                name="email_delivery_has_an_address",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customers:detail", args=[self.pk])

    @property
    def holders(self) -> list[Person]:
        """The one or two people who are named. A firm may have none."""
        return self.holders_at(None)

    @property
    def name(self) -> str:
        return self.company or names_of(self.holders)

    @property
    def person(self) -> str:
        return " und ".join(holder.full_name for holder in self.holders)

    @property
    def by_email(self) -> bool:
        return self.delivery == Delivery.EMAIL

    @property
    def has_post_box(self) -> bool:
        return is_post_box(self.street)

    @property
    def is_blocked(self) -> bool:
        """Whether the customer is kept only because a contract or the law demands it."""
        return self.blocked_on is not None

    @property
    def address_lines(self) -> list[str]:
        """The customer's own address. A letter takes that of `addressee_for`."""
        return [*name_lines(self.company, self.holders), *self._place_lines]

    @property
    def letter_salutation(self) -> str:
        """The customer's own greeting. A letter takes that of `addressee_for`."""
        return greeting(self.holders)

    @property
    def _place_lines(self) -> list[str]:
        place = place_lines(self.street, self.postcode, self.city, self.country)
        return [self.address_extra, *place] if self.address_extra else place

    def holders_at(self, site: "Site | None") -> list[Person]:
        first = Person(self.salutation, self.title, self.first_name, self.last_name)
        second = (site and site.second_holder) or self.second_holder
        return [person for person in (first, second) if person and person.last_name]

    def addressee_for(self, site: "Site | None" = None) -> Addressee:
        """Return whom a letter goes to, and how. What a site says comes before the customer."""
        holders = self.holders_at(site)
        delivery, email = (site.delivery, site.email) if site else ("", "")
        contact = (site and site.recipient) or (None if delivery else self.recipient)
        if contact is None:
            email = email or self.email
            return Addressee(
                lines=(*name_lines(self.company, holders), *self._place_lines),
                salutation=greeting(holders),
                email=email,
                by_email=bool(email) and (delivery or self.delivery) == Delivery.EMAIL,
            )
        names, place = name_lines(contact.company, contact.people), self._place_lines
        if contact.street:
            names[0] = f"c/o {names[0]}"
            place = place_lines(contact.street, contact.postcode, contact.city, contact.country)
        else:
            names[0] = f"z. Hd. {names[0]}"
        return Addressee(
            lines=(self.company or names_of(holders), *names, *place),
            salutation=greeting(contact.people),
            email=contact.email,
            by_email=contact.delivery == Delivery.EMAIL,
        )

    def check_not_blocked(self) -> None:
        """Refuse new business with a blocked customer."""
        if self.blocked_on:
            raise Refusal(
                f"Der Kunde {self.number} ist seit dem {format_date(self.blocked_on)} gesperrt, "
                "weil seine Daten gelöscht werden sollen."
            )


class Site(Address, WithSecondHolder, WithOwnFields):
    """A site is a building that is supplied or serviced.

    Its second holder, delivery and e-mail address are empty unless they differ from the customer's.
    """

    customer = models.ForeignKey(
        Customer, models.CASCADE, related_name="sites", verbose_name="Kunde"
    )
    label = models.CharField(
        "Bezeichnung", max_length=80, blank=True, help_text="Etwa „Hinterhaus“ oder „Halle 2“."
    )
    recipient = models.ForeignKey(
        Contact,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="sites",
        verbose_name="Briefe an",
    )
    delivery = models.CharField("Zustellung", max_length=5, choices=Delivery, blank=True)
    email = models.EmailField("E-Mail", blank=True, help_text="Leer lassen für die des Kunden.")

    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name = "Lieferstelle"
        verbose_name_plural = "Lieferstellen"

    def __str__(self) -> str:
        return f"{self.label}, {self.address}" if self.label else self.address

    @property
    def has_own_addressee(self) -> bool:
        return bool(self.recipient_id or self.second_holder or self.delivery or self.email)


class Namesake(models.Model):
    """A namesake only looks like a customer's duplicate. Each pair is stored both ways round."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="namesakes", db_index=False)
    other = models.ForeignKey(Customer, models.CASCADE, related_name="+")

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["customer", "other"], name="namesake_is_marked_once"),
            models.CheckConstraint(
                condition=~models.Q(customer=models.F("other")), name="namesake_is_someone_else"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.customer_id} ≠ {self.other_id}"


class SearchWord(models.Model):
    """A search word is one folded word of a customer's name, number or addresses."""

    pk = models.CompositePrimaryKey("customer", "word")
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+", db_index=False)
    word = models.CharField(max_length=WORD_LENGTH)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["word", "customer"], name="customers_by_word")]

    def __str__(self) -> str:
        return self.word
