"""The tables of documents, offers and notices. Start at `documents.py`."""

from quotes.models.attachments import OfferUpload, StandingAttachment
from quotes.models.documents import Delivery, Document
from quotes.models.notices import Notice, NoticeRun
from quotes.models.offers import Offer, OfferNumberRange, OfferVariant, TextBlock
from quotes.models.public import PublicFacts

__all__ = [
    "Delivery",
    "Document",
    "Notice",
    "NoticeRun",
    "Offer",
    "OfferNumberRange",
    "OfferUpload",
    "OfferVariant",
    "PublicFacts",
    "StandingAttachment",
    "TextBlock",
]
