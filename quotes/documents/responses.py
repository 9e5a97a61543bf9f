from django.http import HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.http import content_disposition_header

from quotes.documents.store import file_name


def pdf_response(pdf: bytes, *, title: str, download: bool = False) -> HttpResponse:
    """Show a PDF in the browser, or with `download` save it. The title gives the file's name."""
    response = HttpResponse(pdf, content_type="application/pdf")
    response["Content-Disposition"] = content_disposition_header(download, file_name(title)) or ""
    add_never_cache_headers(response)
    return response
