"""Proposing, approving and discarding a price rise."""

from collections.abc import Sequence
from copy import copy
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from customers.contracts.moves import Move, move_contracts, plan_move
from customers.models import Contract, ContractState, PriceRise
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.models import Component, Tariff, TariffVersion
from pricing.tariffs.comparison import PriceDifference
from pricing.tariffs.drafts import editing
from pricing.tariffs.operations import copy_version, publish_draft, raise_prices


def version_to_raise(tariff: Tariff) -> TariffVersion | None:
    """Return the tariff's latest published version, unless a clause sets its prices."""
    latest = tariff.versions.published().last()
    return latest if latest and not latest.clauses.exists() else None


@transaction.atomic
def propose_rise(
    *, rise: PriceRise, on: date, components: Sequence[Component], step: Decimal | None
) -> None:
    """Make the draft with the raised prices, and store the rise with it."""
    tariff = Tariff.objects.select_for_update().get(pk=rise.source.tariff_id)
    if rise.source != version_to_raise(tariff):
        raise Refusal("Inzwischen gilt eine andere Version. Bitte öffnen Sie die Seite neu.")
    if waiting := PriceRise.objects.filter(source=rise.source, version__published_at=None).first():
        raise Refusal(f"„{waiting}“ wartet noch auf Freigabe. Verwerfen Sie das zuerst.")
    if on <= rise.source.starts_on:
        day = format_date(rise.source.starts_on)
        raise Refusal(f"Die bisherigen Preise gelten ab dem {day}. Der Tag muss danach liegen.")
    draft = copy_version(source=rise.source, starts_on=on).draft
    chosen = draft.components.filter(code__in=[component.code for component in components])
    changes = raise_prices(version=draft, components=list(chosen), percent=rise.percent, step=step)
    _check_rounding(changes, rise.percent)
    rise.version = draft
    rise.save()


def waiting_contracts(rise: PriceRise) -> QuerySet[Contract]:
    """Return the contracts that the rise is meant for, and that do not have its prices yet.

    One that begins on its day or later has been signed for that time, and keeps its prices.
    """
    day = rise.version.starts_on
    versions = {
        PriceRise.Reach.CURRENT: Q(version=rise.source),
        PriceRise.Reach.ALL: Q(version__tariff=rise.source.tariff_id, version__starts_on__lt=day),
        PriceRise.Reach.NONE: Q(pk__in=[]),
    }
    latest = ContractState.objects.filter(versions[PriceRise.Reach(rise.reach)], ends_on=None)
    return Contract.objects.filter(
        Q(ends_on=None) | Q(ends_on__gte=day),
        pk__in=latest.values("contract"),
        starts_on__lt=day,
        starts_on__lte=rise.begun_by or day,
    )


def planned_move(rise: PriceRise) -> Move:
    """Return what the rise would do to the contracts that still wait. Nothing is saved."""
    as_published = copy(rise.version)  # no contract may be planned on a draft
    as_published.published_at = timezone.now()
    return plan_move(
        contracts=waiting_contracts(rise), version=as_published, on=rise.version.starts_on
    )


def approval_obstacle(rise: PriceRise, *, by: User) -> str:
    """Return why `by` cannot approve this rise now, or an empty text."""
    tariff = rise.version.tariff
    if tariff.versions.published().exclude(pk=rise.version_id).last() != rise.source:
        return "Inzwischen wurde eine andere Version veröffentlicht. Bitte beginnen Sie neu."
    if rise.version.starts_on <= rise.source.starts_on:
        return "Der Entwurf beginnt nicht mehr nach der bisherigen Version."
    if rise.made_by == by and tariff.supplier.needs_second_approver:
        return "Sie haben diese Preise vorgeschlagen. Freigeben muss sie eine zweite Person."
    return ""


@transaction.atomic
def approve_rise(*, rise: PriceRise, by: User, seen: str) -> Move:
    """Publish the version that the approver has `seen`, and move the contracts to it.

    A repeat moves those that still wait. The letters then fall due by themselves.
    """
    Tariff.objects.select_for_update().get(pk=rise.source.tariff_id)
    if (current := PriceRise.objects.filter(pk=rise.pk).first()) is None:
        raise Refusal("Diese Preiserhöhung wurde inzwischen verworfen.")
    version = current.version
    if not current.is_approved:
        if obstacle := approval_obstacle(current, by=by):
            raise Refusal(obstacle)
        if not version.is_published:
            publish_draft(version=version, starts_on=version.starts_on, by=by, seen=seen)
        current.approved_at, current.approved_by = timezone.now(), by
        current.save()
    contracts = waiting_contracts(current)
    return move_contracts(contracts=contracts, version=version, on=version.starts_on)


def discard_rise(*, rise: PriceRise) -> None:
    """Delete a rise together with its draft."""
    with editing(rise.version):
        rise.version.delete()


def _check_rounding(changes: Sequence[PriceDifference], percent: Decimal) -> None:
    """A coarse step must not turn a rise into a cut, nor a small price into none."""
    if not changes:
        raise Refusal("Nach dem Runden ändert sich kein Preis.")
    for change in changes:
        old, new = change.old, change.new
        if not (old and old.price and new and new.price):
            continue
        before, after = abs(old.price.price), abs(new.price.price)
        if not after or (after > before) != (percent > 0):
            raise Refusal(
                f"{quoted(change.label)}: Gerundet würden aus {old.text} dann {new.text}. "
                "Bitte runden Sie feiner, oder nehmen Sie diesen Preis aus."
            )
