"""Files as answers to a request."""

from django.http import HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.http import content_disposition_header

from quotes.documents.store import file_name

CONTENT_TYPES = {
    "pdf": "application/pdf",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def file_response(
    content: bytes, *, title: str, extension: str, download: bool = True
) -> HttpResponse:
    """Answer with a file that is named after the title."""
    response = HttpResponse(content, content_type=CONTENT_TYPES[extension])
    disposition = content_disposition_header(download, file_name(title, extension))
    response["Content-Disposition"] = disposition or ""
    add_never_cache_headers(response)
    return response


def pdf_response(pdf: bytes, *, title: str, download: bool = False) -> HttpResponse:
    """Show a PDF in the browser, or with `download` save it."""
    response = file_response(pdf, title=title, extension="pdf", download=download)
    response["X-Frame-Options"] = "SAMEORIGIN"  # for `quotes/documents/_viewer.html`
    return response
