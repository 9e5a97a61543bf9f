from quotes.models.documents import Delivery, Document

__all__ = ["Delivery", "Document"]
