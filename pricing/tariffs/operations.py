"""The life of a tariff and its versions."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import ProtectedError

from pricing.engine.calculation import STANDARD_CASES
from pricing.engine.errors import Refusal
from pricing.engine.rounding import places_of, round_half_up
from pricing.engine.tariff import Role, TariffKind
from pricing.models import Component, Control, PriceRow, Tariff, TariffVersion
from pricing.tariffs.comparison import PriceDifference, opening_level, price_changes
from pricing.tariffs.drafts import editing
from pricing.tariffs.files.exporting import version_data
from pricing.tariffs.files.records import create_version
from pricing.tariffs.publishing import publish_version
from pricing.tariffs.succession import carry_over, outdated_prices


@transaction.atomic
def create_tariff(*, tariff: Tariff, starts_on: date) -> TariffVersion:
    tariff.save()
    return start_draft(tariff=tariff, starts_on=starts_on)


@transaction.atomic
def start_draft(*, tariff: Tariff, starts_on: date) -> TariffVersion:
    """An empty draft; for heat, with the two inputs that nearly every price sheet needs."""
    draft = tariff.versions.create(starts_on=starts_on)
    if tariff.kind == TariffKind.HEAT:
        _, kw, kwh = STANDARD_CASES[0]
        for name, label, unit, places, example, role in [
            ("leistung_kw", "Anschlussleistung", "kW", 2, kw, Role.CAPACITY),
            ("verbrauch_kwh", "Wärmeverbrauch im Jahr", "kWh", 0, kwh, Role.CONSUMPTION),
        ]:
            draft.inputs.create(
                name=name, label=label, unit=unit, places=places, example=str(example), role=role
            )
    return draft


def save_version(*, version: TariffVersion) -> None:
    with editing(version):
        version.save()


@transaction.atomic
def copy_version(
    *, source: TariffVersion, starts_on: date, rebase: bool = True
) -> tuple[TariffVersion, list[str]]:
    """A new draft, and what its editor should know about the prices it starts with."""
    draft = create_version(source.tariff, version_data(source))
    draft.starts_on = starts_on
    draft.save()
    if starts_on != source.starts_on:  # control figures belong to the old price sheet
        Control.objects.filter(row__component__version=draft).delete()
    return draft, carry_over(draft=draft, source=source, rebase=rebase)


def raise_prices(
    *, version: TariffVersion, components: Sequence[Component], percent: Decimal
) -> list[PriceDifference]:
    """Each price keeps its places, and has at least two."""
    with editing(version):
        before = opening_level(version)
        for row in PriceRow.objects.filter(component__version=version, component__in=components):
            if row.price:
                raised = Fraction(row.price) * (1 + Fraction(percent) / 100)
                row.price = round_half_up(raised, max(2, places_of(row.price)))
                row.save()
                row.controls.all().delete()
        return price_changes(before, opening_level(version))


def move_start(*, version: TariffVersion, starts_on: date) -> None:
    with editing(version):
        version.refresh_from_db()
        version.starts_on = starts_on
        version.save()


@transaction.atomic
def publish_draft(
    *, version: TariffVersion, starts_on: date, by: User, despite_old_prices: bool = False
) -> None:
    move_start(version=version, starts_on=starts_on)
    if not despite_old_prices and outdated_prices(version):
        raise Refusal(
            "Diese Version fällt auf Preise zurück, die inzwischen angepasst wurden. "
            "Übernehmen Sie im Entwurf die geltenden Preise, oder bestätigen Sie die älteren."
        )
    publish_version(version=version, by=by)


@transaction.atomic
def delete_version(*, version: TariffVersion, by: User) -> None:
    """A version published by mistake may be withdrawn, as long as nothing rests on it."""
    current = TariffVersion.objects.select_for_update().get(pk=version.pk)
    if current.is_published and not by.has_perm("pricing.publish_tariffversion"):
        raise Refusal(
            "Eine veröffentlichte Version darf nur löschen, wer auch veröffentlichen darf."
        )
    _delete_unused(current)


@transaction.atomic
def delete_tariff(*, tariff: Tariff) -> None:
    if any(version.is_published for version in tariff.versions.select_for_update()):
        raise Refusal(f"„{tariff}“ hat veröffentlichte Versionen und lässt sich nicht löschen.")
    _delete_unused(tariff)


def _delete_unused(record: Tariff | TariffVersion) -> None:
    try:
        record.delete()
    except ProtectedError as error:
        kinds = sorted({str(user._meta.verbose_name_plural) for user in error.protected_objects})
        raise Refusal(
            f"„{record}“ ist in Gebrauch ({', '.join(kinds)}) und lässt sich nicht löschen."
        ) from None
