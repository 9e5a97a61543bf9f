"""The life of a tariff and its versions."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import ProtectedError

from pricing.common.staleness import fingerprint, refuse_if_stale
from pricing.engine import tables
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.rounding import places_of, round_half_up, round_to_step
from pricing.engine.tariff import RowPlace
from pricing.models import Component, Control, PriceRow, Tariff, TariffVersion
from pricing.tariffs.comparison import (
    PriceDifference,
    opening_level,
    price_changes,
    price_changes_since,
    stated_rows,
)
from pricing.tariffs.drafts import STALE, editing
from pricing.tariffs.files.exporting import version_data
from pricing.tariffs.files.records import create_version
from pricing.tariffs.patterns import Pattern
from pricing.tariffs.publishing import publish_version
from pricing.tariffs.succession import carry_over, outdated_prices, restate_gross_prices

FIXED_SETTINGS = ("supplier", "kind", "code")


class VersionCopy(NamedTuple):
    """A copy is a new draft, with what its editor should know about the prices it starts with."""

    draft: TariffVersion
    notes: list[str]


@transaction.atomic
def create_tariff(*, tariff: Tariff, starts_on: date, pattern: Pattern) -> TariffVersion:
    """Store a new tariff of the pattern's kind, and return its first draft."""
    tariff.kind = pattern.kind
    tariff.save()
    return start_draft(tariff=tariff, starts_on=starts_on, pattern=pattern)


@transaction.atomic
def save_tariff_settings(*, tariff: Tariff) -> None:
    """Store a tariff's settings. Once a version is published, supplier, kind and code stay."""
    stored = Tariff.objects.select_for_update().get(pk=tariff.pk)
    is_changed = any(getattr(stored, name) != getattr(tariff, name) for name in FIXED_SETTINGS)
    if is_changed and stored.versions.published().exists():
        raise Refusal("Anbieter, Art und Kürzel stehen fest, seit eine Version veröffentlicht ist.")
    tariff.save()


@transaction.atomic
def start_draft(*, tariff: Tariff, starts_on: date, pattern: Pattern) -> TariffVersion:
    """Add a draft with the pattern's inputs and components, which have no prices yet."""
    return create_version(tariff, {**pattern.version, "starts_on": starts_on})


@transaction.atomic
def copy_as_tariff(*, tariff: Tariff, starts_on: date, source: TariffVersion) -> VersionCopy:
    """Store a new tariff whose first draft is a copy of another tariff's version.

    It cannot continue that tariff's rounds, so the notes name each price that differs.
    """
    tariff.kind = source.tariff.kind
    tariff.save()
    draft = copy_version(source=source, starts_on=starts_on).draft
    draft.tariff, draft.continues = tariff, None
    draft.save()
    notes = [
        f"{change.label}: Die Kopie beginnt mit {change.new.text}, in der Vorlage gelten "
        f"an diesem Tag {change.old.text}."
        for change in price_changes_since(source, draft)
        if change.old and change.new
    ]
    return VersionCopy(draft, notes)


def version_fingerprint(version: TariffVersion) -> str:
    """Return what `save_version` and `publish_draft` compare with `seen`: the whole draft."""
    return fingerprint(version_data(TariffVersion.objects.get(pk=version.pk)))


def save_version(*, version: TariffVersion, seen: str) -> None:
    """Store a draft's own fields, such as its date and notes."""
    with editing(version):
        _refuse_if_changed(version, seen)
        version.save()


def _refuse_if_changed(version: TariffVersion, seen: str) -> None:
    message = f"{STALE} Bitte sehen Sie ihn sich an, und bestätigen Sie dann noch einmal."
    refuse_if_stale(seen=seen, current=version_fingerprint(version), message=message)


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
    *,
    version: TariffVersion,
    components: Sequence[Component],
    percent: Decimal,
    from_base_prices: bool = False,
    step: Decimal | None = None,
) -> list[PriceDifference]:
    """Change the components' prices by a percentage, and return what changed.

    Each price keeps its places, and has at least two; with `step` it is rounded to a multiple.
    Its control figures no longer fit, and go.
    Where a copy goes on with adjusted prices, the percentage would apply to the base prices and
    not to those in force, which has to be confirmed.
    """
    with editing(version):
        before = opening_level(version)
        if not from_base_prices and continued_among(components, before):
            raise Refusal(
                "Die Prozente würden auf Basispreise gerechnet, nicht auf die geltenden Preise. "
                "Bitte entscheiden Sie unten, was gelten soll."
            )
        for row in PriceRow.objects.filter(component__version=version, component__in=components):
            if row.price:
                raised = Fraction(row.price) * (1 + Fraction(percent) / 100)
                rounded = round_to_step(raised, step) if step else raised
                row.price = round_half_up(rounded, max(2, places_of(row.price)))
                row.save()
                row.controls.all().delete()
        return price_changes(before, opening_level(version))


def continued_among(components: Sequence[Component], level: PriceLevel) -> list[str]:
    """Name those of the components whose prices in force are not the figures in their rows."""
    codes = {row.component.code for row in stated_rows(level).values() if row.is_adjusted}
    return [component.label for component in components if component.code in codes]


def move_start(*, version: TariffVersion, starts_on: date) -> None:
    """Give a draft another start date, and change nothing else."""
    with editing(version):
        version.refresh_from_db()
        version.starts_on = starts_on
        version.save()


@transaction.atomic
def publish_draft(
    *,
    version: TariffVersion,
    starts_on: date,
    by: User,
    despite_old_prices: bool = False,
    seen: str | None = None,
    controls: Sequence[tuple[RowPlace, tables.Control]] = (),
) -> None:
    """Publish a draft from a date on. Falling back to older prices has to be confirmed.

    `controls` are published prices that its rows are to be held against from then on.
    """
    with editing(version):
        if seen is not None:
            _refuse_if_changed(version, seen)
    move_start(version=version, starts_on=starts_on)
    if not despite_old_prices and outdated_prices(version):
        raise Refusal(
            "Diese Version fällt auf Preise zurück, die inzwischen angepasst wurden. "
            "Übernehmen Sie im Entwurf die geltenden Preise, oder bestätigen Sie die älteren."
        )
    for place, control in controls:
        row = version.components.get(code=place.component.code).rows.all()[place.position]
        row.controls.create(**vars(control), position=row.controls.count())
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
