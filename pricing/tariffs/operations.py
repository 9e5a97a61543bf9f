"""The life of a tariff and its versions."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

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
from pricing.tariffs.succession import carry_over, outdated_prices, restate_gross_prices


class VersionCopy(NamedTuple):
    """A copy is a new draft, with what its editor should know about the prices it starts with."""

    draft: TariffVersion
    notes: list[str]


@transaction.atomic
def create_tariff(*, tariff: Tariff, starts_on: date) -> TariffVersion:
    """Store a new tariff, and return its first draft."""
    tariff.save()
    return start_draft(tariff=tariff, starts_on=starts_on)


@transaction.atomic
def start_draft(*, tariff: Tariff, starts_on: date) -> TariffVersion:
    """Add an empty draft; for heat, with the two inputs that nearly every price sheet needs."""
    draft = tariff.versions.create(starts_on=starts_on, gross_follows_vat=True)
    if tariff.kind == TariffKind.HEAT:
        _add_usual_heat_inputs(draft)
    return draft


def _add_usual_heat_inputs(draft: TariffVersion) -> None:
    _label, example_kw, example_kwh = STANDARD_CASES[0]
    draft.inputs.create(
        name="leistung_kw",
        label="Anschlussleistung",
        unit="kW",
        places=2,
        example=str(example_kw),
        role=Role.CAPACITY,
    )
    draft.inputs.create(
        name="verbrauch_kwh",
        label="Wärmeverbrauch im Jahr",
        unit="kWh",
        places=0,
        example=str(example_kwh),
        role=Role.CONSUMPTION,
    )


def save_version(*, version: TariffVersion) -> None:
    """Store a draft's own fields, such as its date and notes."""
    with editing(version):
        version.save()


@transaction.atomic
def copy_version(*, source: TariffVersion, starts_on: date, rebase: bool = True) -> VersionCopy:
    """Copy a version into a new draft. With `rebase`, adjusted prices become its base prices."""
    draft = create_version(source.tariff, version_data(source))
    draft.starts_on = starts_on
    if source.is_published:
        draft.continues = source.starts_on
    draft.save()
    restate_gross_prices(draft=draft, source=source)
    if starts_on != source.starts_on:  # control figures belong to the old price sheet
        Control.objects.filter(row__component__version=draft).delete()
    return VersionCopy(draft, notes=carry_over(draft=draft, source=source, rebase=rebase))


def raise_prices(
    *, version: TariffVersion, components: Sequence[Component], percent: Decimal
) -> list[PriceDifference]:
    """Change the components' prices by a percentage, and return what changed.

    Each price keeps its places, and has at least two. Its control figures no longer fit, and go.
    """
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
    """Give a draft another start date, and change nothing else."""
    with editing(version):
        version.refresh_from_db()
        version.starts_on = starts_on
        version.save()


@transaction.atomic
def publish_draft(
    *, version: TariffVersion, starts_on: date, by: User, despite_old_prices: bool = False
) -> None:
    """Publish a draft from a date on. Falling back to older prices has to be confirmed."""
    move_start(version=version, starts_on=starts_on)
    if not despite_old_prices and outdated_prices(version):
        raise Refusal(
            "Diese Version fällt auf Preise zurück, die inzwischen angepasst wurden. "
            "Übernehmen Sie im Entwurf die geltenden Preise, oder bestätigen Sie die älteren."
        )
    publish_version(version=version, by=by)


@transaction.atomic
def delete_version(*, version: TariffVersion, by: User) -> None:
    """Delete a draft, or a version published by mistake, as long as nothing rests on it."""
    current = TariffVersion.objects.select_for_update().get(pk=version.pk)
    if current.is_published and not by.has_perm("pricing.publish_tariffversion"):
        raise Refusal(
            "Eine veröffentlichte Version darf nur löschen, wer auch veröffentlichen darf."
        )
    heir = current.tariff.versions.published().filter(continues=current.starts_on).first()
    if current.is_published and heir:
        raise Refusal(
            f"„{heir}“ führt die Preise dieser Version fort. Sie bleibt deshalb erhalten."
        )
    _delete_unused(current)


@transaction.atomic
def delete_tariff(*, tariff: Tariff) -> None:
    """Delete a tariff that has only drafts."""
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
