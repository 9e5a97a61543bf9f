"""Tags and filters for the offer pages."""

from decimal import Decimal
from fractions import Fraction

from django import forms, template
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from pricing.engine.metering import in_measure
from pricing.engine.numbers import format_number
from pricing.engine.rounding import as_decimal
from pricing.engine.tariff import Input
from pricing.engine.units import KWH
from pricing.engine.vat import vat_label
from quotes.models import Offer
from quotes.offers.editor.quote_forms import Question, QuotesForm

HALF_ROW = 26  # characters

register = template.Library()
register.filter(vat_label)


@register.simple_tag
def offer_status(offer: Offer) -> SafeString:
    status = offer.status_on(timezone.localdate())
    return format_html('<span class="badge {}">{}</span>', status.tone, status.label)


@register.filter
def question_for(form: QuotesForm, key: str) -> Question:
    return form.question_for(key)


@register.filter
def as_answer_to(kwh: Decimal, item: Input) -> str:
    """Return an amount of heat as a clerk would type it into the input for consumption."""
    number = Fraction(kwh) / in_measure(item, Decimal(1), KWH)
    return format_number(as_decimal(number, at_most=item.places), grouped=False)


@register.filter
def is_wide(field: forms.BoundField) -> bool:
    """Whether its label, choices or help need more than half a row."""
    choices = (label for _, label in getattr(field.field.widget, "choices", ()))
    longest = max(len(str(text)) for text in (field.label, *choices))
    return longest > HALF_ROW or len(field.help_text) > 2 * HALF_ROW
