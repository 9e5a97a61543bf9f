"""A draft as the offer page would send it, so that opening and typing take one path."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from pricing.engine.numbers import format_date, format_number
from quotes.models import Offer
from quotes.offers.drafts import draft_of
from quotes.offers.editor.comparison_forms import LandlordForm
from quotes.offers.editor.parking import park, parking_place
from quotes.offers.variants import Variant


def data_of(offer: Offer) -> dict[str, str]:
    """Return the fields of the page that shows an offer's first variant."""
    draft = draft_of(offer)
    values: dict[str, object] = {
        "seen": offer.fingerprint,
        "customer": offer.customer_id,
        "site": offer.site_id,
        "priced_on": draft.priced_on,
        "valid_until": draft.valid_until,
        "subject": draft.subject,
        "intro": draft.intro,
        "closing": draft.closing,
        **{f"upload-{upload.key}-title": upload.title for upload in draft.uploads},
        **{f"enclose-{pk}": "nein" for pk in draft.omitted_attachments},
    }
    for position, variant in enumerate(draft.variants):
        values |= _old_heating(variant)  # which all variants for heat share
        if position == 0:
            values |= _own_fields(variant)
        else:
            values[parking_place(position)] = park(_typed(_own_fields(variant)))
    return _typed(values)


def _own_fields(variant: Variant) -> dict[str, object]:
    terms = variant.terms
    parts: dict[str, Mapping[str, object]] = {
        "in": terms.inputs,
        "quote": terms.quoted,
        "quotekind": terms.quote_kinds,
        "optional": dict.fromkeys(terms.optional_inputs, "ja"),
        "extra": {"TOTAL_FORMS": len(terms.extras)},
        **{f"extra-{position}": asdict(extra) for position, extra in enumerate(terms.extras)},
    }
    return {"tariff": variant.tariff.code, "variant_name": variant.name} | _prefixed(parts)


def _old_heating(variant: Variant) -> dict[str, object]:
    old, own = variant.terms.old_heating, variant.terms.own_supply
    return _prefixed(
        {"old": asdict(old) if old else {}, "landlord": LandlordForm.values_of(own) if own else {}}
    )


def _prefixed(parts: Mapping[str, Mapping[str, object]]) -> dict[str, object]:
    return {
        f"{prefix}-{name}": value for prefix, part in parts.items() for name, value in part.items()
    }


def _typed(values: Mapping[str, object]) -> dict[str, str]:
    return {name: _text(value) for name, value in values.items()}


def _text(value: object) -> str:
    if isinstance(value, Decimal):
        return format_number(value, grouped=False)
    if isinstance(value, date):
        return format_date(value)
    return "" if value is None else str(value)
