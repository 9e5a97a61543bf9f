"""A PDF as the answer to a request."""

from django.http import HttpResponse

from pricing.common.downloads import file_response


def pdf_response(pdf: bytes, *, title: str, download: bool = False) -> HttpResponse:
    """Show a PDF in the browser, or with `download` save it."""
    return file_response(pdf, title=title, extension="pdf", download=download)
