"""Taking clauses over to another base year, or to the index that replaces theirs."""

from dataclasses import replace
from datetime import date

from django.db import transaction

from pricing import catalogue, models
from pricing.engine.errors import Refusal
from pricing.indices.rebasing import Plan, Rebasing, TakeoverProposal
from pricing.indices.uses import versions_using


def propose_takeovers(plan: Plan) -> list[TakeoverProposal]:
    """Return a proposal for each clause that follows the plan's old edition, in drafts too."""
    old = (plan.old_series.code, plan.old_base_year)
    if old == (plan.new_series.code, plan.new_base_year):
        raise Refusal("Bitte ein anderes Basisjahr oder eine andere Reihe wählen.")
    proposals: list[TakeoverProposal] = []
    for version in sorted(versions_using(plan.old_series), key=lambda each: not each.is_published):
        book = catalogue.price_book(version)
        indices = {
            **catalogue.indices_for(book.tariff),
            **catalogue.indices([plan.new_series.code]),
        }
        for clause in book.tariff.clauses:
            if not (symbols := [s for s in clause.indices if s.edition_on(date.max) == old]):
                continue
            blank = TakeoverProposal(version=version, clause=clause, takeovers={})
            rebasing = Rebasing(plan, book, indices, clause, symbols, not version.is_published)
            try:
                proposals.append(_as_its_original(blank, proposals) or rebasing.fill(blank))
            except Refusal as refusal:
                proposals.append(replace(blank, obstacle=str(refusal)))
    return proposals


def _as_its_original(
    blank: TakeoverProposal, others: list[TakeoverProposal]
) -> TakeoverProposal | None:
    """A draft that repeats a clause goes on with its prices only on the very same base values."""
    draft = blank.version
    for other in others:
        version, is_alike = other.version, other.clause.symbols == blank.clause.symbols
        is_original = (version.tariff_id, version.starts_on) == (draft.tariff_id, draft.continues)
        if is_original and is_alike and other.clause.code == blank.clause.code:
            is_usable = not (draft.is_published or other.obstacle)
            return replace(other, version=draft, clause=blank.clause) if is_usable else None
    return None


@transaction.atomic
def take_over(*, plan: Plan, keys: list[str]) -> list[TakeoverProposal]:
    """Carry out the proposals with these keys, all or none."""
    _lock(versions_using(plan.old_series))
    chosen = [p for p in propose_takeovers(plan) if p.key in keys and not p.obstacle]
    if not keys:
        raise Refusal("Bitte mindestens eine Klausel wählen.")
    if len(chosen) != len(set(keys)):
        raise Refusal("Inzwischen hat sich etwas geändert. Bitte die Vorschau noch einmal prüfen.")
    models.IndexEdition.objects.get_or_create(series=plan.new_series, base_year=plan.new_base_year)
    for proposal in chosen:
        symbols = proposal.version.clauses.get(code=proposal.clause.code).symbols
        for name, takeover in proposal.takeovers.items():
            symbols.get(name=name).takeovers.create(**vars(takeover) | {"series": plan.new_series})
    return chosen


@transaction.atomic
def withdraw_takeover(*, takeover: models.Takeover) -> None:
    """Take back a clause's last takeover, unless an approved round rests on it."""
    version = takeover.symbol.clause.version
    _lock([version])
    decided = version.rounds.exclude(status=models.PriceRound.Status.CALCULATED)
    if used := decided.filter(effective_on__gte=takeover.starts_on).first():
        raise Refusal(f"Die Umstellung bleibt: Die Anpassung „{used}“ ist seither freigegeben.")
    if takeover.symbol.takeovers.filter(starts_on__gt=takeover.starts_on).exists():
        raise Refusal("Bitte zuerst die spätere Umstellung zurücknehmen.")
    takeover.delete()


def _lock(versions: list[models.TariffVersion]) -> None:
    """No round of theirs is approved meanwhile."""
    locked = models.TariffVersion.objects.select_for_update().order_by("pk")
    list(locked.filter(pk__in=[version.pk for version in versions]))
