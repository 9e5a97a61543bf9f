"""What a clerk must be told before mailing a document that no longer holds."""

from quotes.documents.standing import standing_of
from quotes.models import Document


def caution_about_standing(*, document: Document, **_: object) -> str:
    """Return why a document is not valid, or nothing."""
    return standing_of(document).reason
