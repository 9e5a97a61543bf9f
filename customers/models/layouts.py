"""The saved layouts of the file for billing."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import models
from django.urls import reverse

from pricing.common.snapshots import freeze, thaw


@dataclass(frozen=True, kw_only=True)
class LayoutColumn:
    """This is one column of a layout, and the column of the full export that fills it."""

    source: str
    heading: str = ""  # instead of the source's
    price: str = ""  # with a row for each contract: the key of a row, or the code of a component

    @property
    def title(self) -> str:
        return self.heading or f"{self.source} {self.price}".strip()


class BillingLayout(models.Model):
    """A layout gives the export the columns and headings that a billing program expects."""

    name = models.CharField("Name", max_length=80, unique=True)
    is_per_contract = models.BooleanField("eine Zeile je Vertrag", default=False)
    stored_columns = models.JSONField("Spalten", default=list)  # use `columns`

    class Meta:
        ordering = ["name"]
        verbose_name = "Aufbau der Abrechnungsdatei"
        verbose_name_plural = "Aufbauten der Abrechnungsdatei"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("contracts:edit_layout", args=[self.pk])

    @property
    def columns(self) -> list[LayoutColumn]:
        return [thaw(LayoutColumn, each) for each in self.stored_columns]

    @columns.setter
    def columns(self, columns: Sequence[LayoutColumn]) -> None:
        self.stored_columns = [freeze(column) for column in columns]
