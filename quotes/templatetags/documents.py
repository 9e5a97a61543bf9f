from typing import Any

from django import template

from quotes.documents.mail import cautions_about
from quotes.models import Document

register = template.Library()


@register.inclusion_tag("quotes/documents/_deliveries.html", takes_context=True)
def document_deliveries(context: template.Context, document: Document) -> dict[str, Any]:
    return {
        "deliveries": document.deliveries.all(),
        "caution": " ".join(cautions_about(document)),
        "perms": context.get("perms"),
        "request": context.get("request"),
    }
