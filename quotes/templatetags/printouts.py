from typing import Any

from django import template
from django.utils import timezone

from pricing.models import PriceRound, Tariff
from pricing.rounds.agenda import overdue_warning
from quotes.sheets.forms import DayForm
from quotes.sheets.printouts import Edition, filed_documents

register = template.Library()


@register.inclusion_tag("quotes/sheets/_of_tariff.html")
def tariff_printouts(tariff: Tariff) -> dict[str, Any]:
    first = tariff.versions.published().first()
    if first is None:
        return {}
    edition = Edition.of_tariff(tariff, on=max(timezone.localdate(), first.starts_on))
    return {
        "tariff": tariff,
        "form": DayForm(initial={"datum": edition.on}),
        "warning": overdue_warning(edition.book, edition.on),
    }


@register.inclusion_tag("quotes/sheets/_of_round.html", takes_context=True)
def round_printouts(context: template.Context, price_round: PriceRound) -> dict[str, Any]:
    filed = filed_documents(price_round)
    return {"round": price_round, "filed": filed, "perms": context.get("perms")}
