"""Keeping a document from ending on a nearly empty page."""

from typing import Any

from weasyprint import Document
from weasyprint.formatting_structure.boxes import LineBox

NEARLY_EMPTY = 0.22  # of a page's height: a small table and a greeting

# Tried in this order: draw the last lines back, or else send more lines after them.
# Page one, with the total and the greeting, gives up lines last.
REMEDIES = (
    """
    html { line-height: 1.25 }
    table { line-height: 1.15 }
    h2 { margin-top: 5mm }
    p, ul, ol { margin-bottom: 2mm }
    th, td { padding-top: 0.9mm; padding-bottom: 0.9mm }
    """,
    "@page { padding-bottom: 35mm } @page :first { padding-bottom: 0 }",
    "@page { padding-bottom: 22mm }",
    "@page { padding-bottom: 45mm }",
)


def has_nearly_empty_page(document: Document) -> bool:
    """Tell whether a page after the first holds just a few lines."""
    return any(_filled_share(page._page_box) < NEARLY_EMPTY for page in document.pages[1:])


def _filled_share(page: Any) -> float:
    text_area = page.children[0]  # the others are the page's margins
    lines = (box for box in text_area.descendants() if isinstance(box, LineBox))
    bottom = max((line.position_y + line.height for line in lines), default=0)
    share: float = (bottom - page.content_box_y()) / page.height
    return share
