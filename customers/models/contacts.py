"""The people and firms that speak for a customer."""

from django.db import models
from django.db.models import Q
from simple_history.models import HistoricalRecords

from customers.models.addressing import Delivery, Person, Salutation


class Contact(models.Model):
    """A contact is a caretaker, a property manager or the like. It may receive the letters."""

    customer = models.ForeignKey(
        "customers.Customer", models.CASCADE, related_name="contacts", verbose_name="Kunde"
    )
    role = models.CharField(
        "Funktion", max_length=60, blank=True, help_text="Etwa „Hausverwaltung“ oder „Technik“."
    )
    company = models.CharField("Firma", max_length=120, blank=True)
    salutation = models.CharField("Anrede", max_length=10, choices=Salutation, blank=True)
    title = models.CharField("Titel", max_length=30, blank=True)
    first_name = models.CharField("Vorname", max_length=80, blank=True)
    last_name = models.CharField("Nachname", max_length=120, blank=True)
    email = models.EmailField("E-Mail", blank=True)
    phone = models.CharField("Telefon", max_length=40, blank=True)
    street = models.CharField("Straße und Hausnummer", max_length=120, blank=True)
    postcode = models.CharField("PLZ", max_length=10, blank=True)
    city = models.CharField("Ort", max_length=80, blank=True)
    country = models.CharField("Land", max_length=60, blank=True, help_text="Nur im Ausland.")
    delivery = models.CharField("Zustellung", max_length=5, choices=Delivery, default=Delivery.POST)

    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name = "Ansprechperson"
        verbose_name_plural = "Ansprechpersonen"
        default_permissions = ()  # who may see or change the customer may do so with these
        constraints = [
            models.CheckConstraint(
                condition=~Q(company="", last_name=""), name="contact_has_a_name"
            ),
            models.CheckConstraint(
                condition=~Q(delivery=Delivery.EMAIL, email=""),
                name="mailed_contact_has_an_address",
            ),
        ]

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.company, *(each.name for each in self.people)]))

    @property
    def people(self) -> list[Person]:
        """The one person who is named, or none for a firm alone."""
        person = Person(self.salutation, self.title, self.first_name, self.last_name)
        return [person] if person.last_name else []
