"""Filters that make users' text of any kind and length fit for print."""

import re
from collections.abc import Iterable
from textwrap import wrap

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from quotes.documents.letterhead import ADDRESS_SIZES, Letterhead

register = template.Library()

FOOTER_COLUMN = (30, 6)  # the characters in a line, and the lines
_LINK = re.compile(r"((?:https?://|www[.-])\S+)", re.IGNORECASE)


@register.filter
def address_size(address: Iterable[str]) -> str:
    return next((size for size, box in ADDRESS_SIZES.items() if _fits(address, *box)), "tiny")


@register.filter
def crowds_footer(letterhead: Letterhead) -> bool:
    columns = (
        (letterhead.name, letterhead.street, f"{letterhead.postcode} {letterhead.city}"),
        (letterhead.phone, letterhead.email, letterhead.website),
        (f"Geschäftsführung: {letterhead.management}", letterhead.register, letterhead.vat_id),
    )
    return not all(_fits(column, *FOOTER_COLUMN) for column in columns)


@register.filter
def web_address(link: str) -> str:
    """Only an address on the web may become a link."""
    return link if link.lower().startswith(("https://", "http://")) else "#"


@register.filter
def unhyphenated_links(text: str) -> SafeString:
    """A hyphen that the layout puts into a web address would be typed with it."""
    pieces = enumerate(_LINK.split(text))
    marked = (format_html('<span class="link">{}</span>', p) if at % 2 else p for at, p in pieces)
    return format_html_join("", "{}", ((piece,) for piece in marked))


def _fits(lines: Iterable[str], width: int, height: int) -> bool:
    return sum(len(wrap(line, width)) if line[width:] else bool(line) for line in lines) <= height
