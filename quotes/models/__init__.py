from quotes.models.documents import Delivery, Document
from quotes.models.notices import Notice, NoticeRun

__all__ = ["Delivery", "Document", "Notice", "NoticeRun"]
