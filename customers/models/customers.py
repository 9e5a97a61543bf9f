"""Customers, their sites, and the words by which they are found."""

from django.db import models
from django.urls import reverse
from simple_history.models import HistoricalRecords

from customers.models.numbers import NUMBER_LENGTH

WORD_LENGTH = 40


class Salutation(models.TextChoices):
    """The salutation decides how a letter greets the customer."""

    MRS = "frau", "Frau"
    MR = "herr", "Herr"
    FAMILY = "familie", "Familie"
    COUPLE = "eheleute", "Eheleute"


class Delivery(models.TextChoices):
    """The delivery says whether a customer's notices go by post or by e-mail."""

    POST = "post", "Post"
    EMAIL = "email", "E-Mail"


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


class Customer(Address):
    """A customer is a person, or a firm with or without a contact person."""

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
    sort_name = models.CharField("Name", max_length=120, editable=False)

    history = HistoricalRecords(excluded_fields=["sort_name"])

    class Meta:
        ordering = ["sort_name", "pk"]
        verbose_name = "Kunde"
        verbose_name_plural = "Kunden"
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
    def name(self) -> str:
        is_household = self.salutation in (Salutation.FAMILY, Salutation.COUPLE)
        first = self.first_name or (self.get_salutation_display() if is_household else "")
        return self.company or _joined(first, self.last_name)

    @property
    def person(self) -> str:
        return _joined(self.title, self.first_name, self.last_name)

    @property
    def by_email(self) -> bool:
        return self.delivery == Delivery.EMAIL

    @property
    def address_lines(self) -> list[str]:
        """The address field of a letter, in the six lines at most that DIN 5008 has room for."""
        form = "Herrn" if self.salutation == Salutation.MR else self.get_salutation_display()
        lines = [
            self.company,
            _joined(form, self.person) if self.last_name else "",
            self.address_extra,
            self.street,
            f"{self.postcode} {self.city}",
            self.country.upper(),
        ]
        return [line for line in lines if line]

    @property
    def letter_salutation(self) -> str:
        """`Sehr geehrte Frau Dr. Mustermann,`"""
        if not self.last_name:
            return "Sehr geehrte Damen und Herren,"
        if not self.salutation:
            return f"Guten Tag {self.person},"
        dear = "Sehr geehrter" if self.salutation == Salutation.MR else "Sehr geehrte"
        return _joined(dear, self.get_salutation_display(), self.title, self.last_name) + ","


class Site(Address):
    """A site is a building that is supplied or serviced."""

    customer = models.ForeignKey(
        Customer, models.CASCADE, related_name="sites", verbose_name="Kunde"
    )
    label = models.CharField(
        "Bezeichnung", max_length=80, blank=True, help_text="Etwa „Hinterhaus“ oder „Halle 2“."
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name = "Lieferstelle"
        verbose_name_plural = "Lieferstellen"

    def __str__(self) -> str:
        return f"{self.label}, {self.address}" if self.label else self.address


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


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))
