"""Keeping a table within the page when its longest words do not fit side by side."""

from weasyprint import Document
from weasyprint.formatting_structure.boxes import ParentBox

# Not the rule for all tables, since WeasyPrint then measures their text letter by letter.
BREAK_WORDS = "td, tbody th { overflow-wrap: anywhere }"


def has_too_wide_table(document: Document) -> bool:
    """Tell whether a table juts out of what holds it."""
    return any(
        child.is_table_wrapper and child.border_width() > box.width + 1
        for page in document.pages
        for box in page._page_box.descendants()
        if isinstance(box, ParentBox)
        for child in box.children
    )
