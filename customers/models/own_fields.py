"""The fields that an administrator adds to customers, sites and contracts."""

from collections.abc import Mapping

from django.db import models

VALUE_LENGTH = 120


class OwnField(models.Model):
    """An own field is a text that this firm keeps about each record of a kind: a meter number."""

    class Subject(models.TextChoices):
        CUSTOMER = "customer", "Kunde"
        SITE = "site", "Lieferstelle"
        CONTRACT = "contract", "Vertrag"

    label = models.CharField(
        "Name",
        max_length=60,
        unique=True,
        help_text="Etwa „Zählernummer“. So heißt auch die Spalte in Import und Export.",
    )
    subject = models.CharField("Gehört zu", max_length=10, choices=Subject)
    key = models.SlugField("Schlüssel in der API", max_length=70, unique=True, editable=False)

    class Meta:
        ordering = ["pk"]
        verbose_name = "Eigenes Feld"
        verbose_name_plural = "Eigene Felder"

    def __str__(self) -> str:
        return self.label


class WithOwnFields(models.Model):
    """The values lie in the record, so its history, its export and its erasure cover them."""

    own_fields = models.JSONField("Eigene Felder", default=dict, blank=True)  # texts by key

    class Meta:
        abstract = True

    @classmethod
    def defined_fields(cls) -> list[OwnField]:
        return list(OwnField.objects.filter(subject=cls._meta.model_name))

    @property
    def own_entries(self) -> list[tuple[OwnField, str]]:
        return [(field, self.own_fields.get(field.key, "")) for field in self.defined_fields()]

    @property
    def own_facts(self) -> dict[str, str]:
        """The filled ones by their labels."""
        entries = self.own_entries if self.own_fields else []
        return {field.label: text for field, text in entries if text}

    @property
    def own_fields_text(self) -> str:
        return "; ".join(f"{label}: {text}" for label, text in self.own_facts.items())

    def fill_own_fields(self, texts: Mapping[str, str]) -> None:
        """Set these by their keys, without saving. An empty text clears its field."""
        merged = {**self.own_fields, **{key: " ".join(text.split()) for key, text in texts.items()}}
        self.own_fields = {key: text for key, text in merged.items() if text}
