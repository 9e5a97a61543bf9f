"""A draft as the offer page would send it, so that opening and typing take one path."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from pricing.engine.numbers import format_date, format_number
from quotes.models import Offer
from quotes.offers.drafts import draft_of


def data_of(offer: Offer) -> dict[str, str]:
    draft = draft_of(offer)
    terms = draft.terms
    values: dict[str, object] = {
        "seen": offer.fingerprint,
        "customer": offer.customer_id,
        "site": offer.site_id,
        "tariff": draft.tariff.code,
        "priced_on": draft.priced_on,
        "valid_until": draft.valid_until,
        "subject": draft.subject,
        "intro": draft.intro,
        "closing": draft.closing,
        "extra-TOTAL_FORMS": len(terms.extras),
    }
    parts: dict[str, Mapping[str, object]] = {
        "in": terms.inputs,
        "quote": terms.quoted,
        "quotekind": terms.quote_kinds,
        "optional": dict.fromkeys(terms.optional_inputs, "ja"),
        "old": asdict(terms.old_heating) if terms.old_heating else {},
        **{f"extra-{position}": asdict(extra) for position, extra in enumerate(terms.extras)},
    }
    for prefix, part in parts.items():
        values |= {f"{prefix}-{name}": value for name, value in part.items()}
    return {name: _typed(value) for name, value in values.items()}


def _typed(value: object) -> str:
    if isinstance(value, Decimal):
        return format_number(value, grouped=False)
    if isinstance(value, date):
        return format_date(value)
    return "" if value is None else str(value)
