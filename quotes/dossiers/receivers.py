"""Answers to what documents ask about their customers."""

from quotes.models import Document


def caution_about_block(*, document: Document, **_: object) -> str | None:
    """Warn before a mail goes to a customer who has asked to be erased."""
    if document.customer and document.customer.is_blocked:
        return "Der Kunde ist gesperrt. Schreiben Sie ihm nur, was ein Vertrag verlangt."
    return None
