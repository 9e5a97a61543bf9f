"""Calculating, approving and correcting a price round."""

from collections.abc import Mapping
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from pricing import catalogue
from pricing.common.snapshots import freeze
from pricing.common.staleness import refuse_if_stale
from pricing.engine.adjustment import Adjustment, Waiver
from pricing.engine.errors import Refusal
from pricing.engine.indices import Need, Observation, with_values
from pricing.engine.numbers import format_date
from pricing.engine.schedule import readings_on
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.signals import round_approved

Status = PriceRound.Status
Assumed = Mapping[Need, Observation]


def work_out_round(
    *,
    version: TariffVersion,
    on: date,
    waivers: Mapping[str, Waiver] | None = None,
    assumed: Assumed | None = None,
) -> Adjustment:
    """Return the prices that the stored index values give, with `assumed` ones laid over.

    Nothing is stored.
    """
    book = catalogue.price_book(version)
    if on <= book.recorded_until:
        raise Refusal(
            f"Bis zum {format_date(book.recorded_until)} sind die bisherigen Preise übernommen. "
            "Berechnen lässt sich nur, was danach kommt."
        )
    indices = with_values(catalogue.indices_for(book.tariff), assumed or {})
    return book.adjusted(on, readings_on(book.tariff, indices, on), waivers)


@transaction.atomic
def calculate_round(
    *,
    version: TariffVersion,
    on: date,
    by: User | None,
    waivers: Mapping[str, Waiver] | None = None,
    reason: str = "",
) -> PriceRound:
    """Make or renew the draft round of a date.

    Where the date has an approved round, the draft is its correction. Without `waivers`, earlier
    ones are kept where they still lower a price.
    """
    lock_rounds(version)
    if not version.is_published:
        raise Refusal("Preise lassen sich erst anpassen, wenn die Version veröffentlicht ist.")
    if version.rounds.filter(is_recorded=True, status=Status.CALCULATED).exists():
        raise Refusal("Bitte zuerst die bisherigen Preise freigeben oder verwerfen.")
    of_the_day = version.rounds.filter(effective_on=on)
    approved = of_the_day.filter(status=Status.APPROVED).first()
    draft = of_the_day.filter(status=Status.CALCULATED).first()
    if waivers is None:
        waivers = _waivers_that_hold(draft or approved)
    adjustment = work_out_round(version=version, on=on, waivers=waivers)
    draft = draft or PriceRound(version=version, effective_on=on)
    draft.result = freeze(adjustment)
    draft.is_provisional = adjustment.is_provisional
    draft.supersedes = approved
    draft.reason = reason or draft.reason or _obvious_reason(approved, adjustment)
    draft.calculated_at, draft.calculated_by = timezone.now(), by
    draft.save()
    return draft


@transaction.atomic
def approve_round(*, price_round: PriceRound, by: User, seen: str = "") -> PriceRound:
    """Put a draft's prices into force, and supersede the round that it corrects.

    `seen` is the fingerprint of the calculation that the approver looked at; by default, that of
    `price_round`. A later calculation is refused.
    """
    current = _locked_draft(price_round)
    refuse_if_stale(
        seen=seen or price_round.fingerprint,
        current=current.fingerprint,
        message="Die Anpassung wurde inzwischen neu berechnet. Bitte noch einmal prüfen.",
    )
    if obstacle := approval_obstacle(current, by=by):
        raise Refusal(obstacle)
    if current.supersedes:
        current.supersedes.status = Status.SUPERSEDED
        current.supersedes.save(update_fields=["status"])
    current.status, current.approved_at, current.approved_by = Status.APPROVED, timezone.now(), by
    current.save()
    round_approved.send(PriceRound, price_round=current)
    return current


def approval_obstacle(draft: PriceRound, *, by: User) -> str:
    """Return why `by` cannot approve this draft now, or an empty text."""
    if is_outdated(draft):
        return (
            "Seit der Berechnung hat sich ein Indexwert oder ein früherer Preis geändert. "
            "Bitte neu berechnen."
        )
    if draft.supersedes and draft.supersedes.adjustment == draft.adjustment:
        return (
            f"Die Anpassung zum {format_date(draft.effective_on)} ist genau so schon freigegeben."
        )
    if draft.supersedes and not draft.reason:
        return "Eine Korrektur braucht einen Grund. Bitte mit Grund neu berechnen."
    if draft.calculated_by == by and draft.version.tariff.supplier.needs_second_approver:
        return "Sie haben diese Anpassung berechnet. Freigeben muss sie eine zweite Person."
    return ""


def is_outdated(price_round: PriceRound) -> bool:
    """Tell whether calculating again would rest on other values, or start from other prices."""
    if price_round.is_recorded:
        return False
    stored = price_round.adjustment
    try:
        fresh = work_out_round(
            version=price_round.version, on=stored.effective_on, waivers=stored.waivers
        )
    except Refusal:
        return True
    return fresh.figures != stored.figures


@transaction.atomic
def discard_round(*, price_round: PriceRound) -> None:
    """Delete a round that is calculated but not approved."""
    _locked_draft(price_round).delete()


@transaction.atomic
def adopt_round(
    *,
    version: TariffVersion,
    on: date,
    waivers: Mapping[str, Waiver],
    used: Assumed,
    by: User | None,
) -> PriceRound:
    """Record a round that was approved elsewhere, as a tariff file tells of it."""
    lock_rounds(version)
    adjustment = work_out_round(version=version, on=on, waivers=waivers, assumed=used)
    now = timezone.now()
    return version.rounds.create(
        effective_on=on,
        status=Status.APPROVED,
        result=freeze(adjustment),
        is_provisional=adjustment.is_provisional,
        calculated_at=now,
        approved_at=now,
        approved_by=by,
    )


def lock_rounds(version: TariffVersion) -> None:
    """Rounds of one version build on each other, so they change one at a time."""
    TariffVersion.objects.select_for_update().get(pk=version.pk)


def _locked_draft(price_round: PriceRound) -> PriceRound:
    lock_rounds(price_round.version)
    draft = PriceRound.objects.filter(pk=price_round.pk, status=Status.CALCULATED).first()
    if draft is None:
        raise Refusal("Diese Anpassung ist schon freigegeben oder verworfen.")
    if draft.is_recorded:
        raise Refusal("Bisherige Preise werden als ganze Tabelle freigegeben oder verworfen.")
    return draft


def _waivers_that_hold(earlier: PriceRound | None) -> dict[str, Waiver]:
    """A waiver lapses once the formula itself gives that price or less."""
    if earlier is None or not earlier.adjustment.waivers:
        return {}
    unwaived = work_out_round(version=earlier.version, on=earlier.effective_on)
    due_prices = {row.key: row.due_price for row in unwaived.rows}
    return {
        key: waiver
        for key, waiver in earlier.adjustment.waivers.items()
        if key in due_prices and waiver.price < due_prices[key]
    }


def _obvious_reason(approved: PriceRound | None, adjustment: Adjustment) -> str:
    is_final = approved and approved.is_provisional and not adjustment.is_provisional
    return "Die endgültigen Indexwerte liegen vor." if is_final else ""
