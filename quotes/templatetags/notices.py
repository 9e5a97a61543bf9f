from typing import Any

from django import template

from pricing.models import PriceRound
from quotes.notices.occasions import Occasion
from quotes.notices.panels import occasion_context
from quotes.notices.stencils import as_blank

register = template.Library()

register.filter("blank", as_blank)


@register.inclusion_tag("quotes/notices/_occasion.html", takes_context=True)
def round_notices(context: template.Context, price_round: PriceRound) -> dict[str, Any]:
    """The last step of a round: preview and start its notices, or follow their run."""
    return {**occasion_context(Occasion.of_round(price_round)), "perms": context.get("perms")}
