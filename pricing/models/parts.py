"""What the parts of a tariff version share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import models
from simple_history.models import HistoricalRecords

from pricing.engine.errors import Refusal, quoted
from pricing.engine.formula import nodes, normal_name, parse
from pricing.engine.formula.parsing import MAX_LENGTH


class Part(models.Model):
    """A part belongs to a tariff version. Its fields are named as in the engine's dataclasses."""

    position = models.PositiveIntegerField("Reihenfolge", default=0, editable=False)

    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True
        ordering = ["position", "pk"]


@contextmanager
def as_validation_error(field: str | None = None) -> Iterator[None]:
    """Turn a refusal within the block into Django's error, for `field` if one is named."""
    try:
        yield
    except Refusal as refusal:
        error = ValidationError(str(refusal))
        raise (ValidationError({field: error}) if field else error) from refusal


def validate_formula(text: str) -> None:
    with as_validation_error():
        parse(text)


def validate_name(text: str) -> None:
    """A name must read as itself in a formula."""
    try:
        is_name = parse(text) == nodes.Name(name=text)
    except Refusal:
        is_name = False
    if not is_name:
        better = normal_name(text)
        hint = (
            f"Bitte „{better}“ schreiben." if better != text else "Beispiele: leistung_kw, L, GP0."
        )
        raise ValidationError(f"{quoted(text)} taugt nicht als Name in einer Formel. {hint}")


def formula_field(
    label: str, *, help_text: str, blank: bool = True
) -> "models.CharField[str, str]":
    """Return a text field that takes only what the formula language can read."""
    return models.CharField(
        label,
        max_length=MAX_LENGTH,
        blank=blank,
        validators=[validate_formula],
        help_text=help_text,
    )
