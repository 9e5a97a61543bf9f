"""What a clerk must be told before mailing a notice whose prices have been overtaken."""

from customers.contracts.timelines import Timelines
from quotes.models import Document, Notice


def caution_about_due_correction(*, document: Document, **_: object) -> str:
    """A notice stays the last word until it is corrected, even once that word is wrong."""
    if document.kind != Document.Kind.NOTICE:
        return ""
    notice = Notice.objects.filter(document=document, correction=None).first()
    is_wrong = notice and Timelines().record_of(notice.contract).due_on(notice.effective_on)
    return "Diese Preise gelten nicht mehr; eine Berichtigung ist fällig." if is_wrong else ""
