"""How one form holds several variants: it shows the fields of one, and parks the others.

A parked variant is a single hidden field. So all other parts of the page know of one variant only.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode

from quotes.offers.editor.posted import PostedPage
from quotes.offers.variants import MAX_VARIANTS

# By the start of their names: the fields that each variant has for itself.
OWN_FIELDS = (
    "tariff", "variant_name", "shown_tariff", "shown_version",
    "in-", "quote", "optional-", "extra-",
)  # fmt: skip
POSITIONS = {str(position): position for position in range(MAX_VARIANTS)}


@dataclass(frozen=True)
class PostedVariants:
    """This holds each variant as the page that it alone would have posted."""

    pages: list[PostedPage]
    shown: int


def unpark(posted: PostedPage) -> PostedVariants:
    """Return the variants of a page, after the clerk's wish to add, remove or show one."""
    shared = {name: text for name, text in posted.data.items() if not name.startswith(OWN_FIELDS)}
    parked = (posted.data.get(parking_place(position)) for position in range(MAX_VARIANTS))
    pages = [PostedPage(shared | _own(dict(parse_qsl(text)))) for text in parked if text]
    shown = min(POSITIONS.get(posted.data.get("shown_variant", ""), 0), len(pages))
    pages.insert(shown, posted)
    return _after(posted.data.get("variant_wish", ""), pages[:MAX_VARIANTS], shown)


def parking_place(position: int) -> str:
    """Return the name of the hidden field for the variant at a position."""
    return f"parked-{position}"


def park(data: Mapping[str, str]) -> str:
    """Return a variant's own fields as one text, which is never empty."""
    return urlencode({"tariff": ""} | _own(data))


def _after(wish: str, pages: list[PostedPage], shown: int) -> PostedVariants:
    if wish == "add" and len(pages) < MAX_VARIANTS:
        copy = PostedPage({**pages[shown].data, "variant_name": ""})
        return PostedVariants([*pages, copy], shown=len(pages))
    if wish == "remove" and len(pages) > 1:
        return PostedVariants(pages[:shown] + pages[shown + 1 :], shown=max(shown - 1, 0))
    return PostedVariants(pages, shown=min(POSITIONS.get(wish, shown), len(pages) - 1))


def _own(data: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in data.items() if name.startswith(OWN_FIELDS)}
