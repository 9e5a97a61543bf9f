from collections.abc import Iterable
from typing import Any

from django import template

from quotes.documents.mail import cautions_about
from quotes.documents.standing import Verdict, standings
from quotes.models import Document

register = template.Library()


@register.filter
def with_standing(items: Iterable[Any], attribute: str = "") -> list[tuple[Any, Verdict | None]]:
    """Pair documents, or records that have one as `attribute`, with their verdicts."""
    documents = {item: getattr(item, attribute) if attribute else item for item in items}
    verdicts = standings(filter(None, documents.values()))
    return [(item, document and verdicts.get(document.pk)) for item, document in documents.items()]


@register.inclusion_tag("quotes/documents/_deliveries.html", takes_context=True)
def document_deliveries(context: template.Context, document: Document) -> dict[str, Any]:
    return {
        "deliveries": document.deliveries.all(),
        "caution": " ".join(cautions_about(document)),
        "perms": context.get("perms"),
        "request": context.get("request"),
    }
