"""Files as answers to a request, under names that are safe anywhere."""

import re
import unicodedata

from django.http import HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.http import content_disposition_header

MAX_STEM = 100
_SPELLED_OUT = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss"}
    | {"ł": "l", "Ł": "L", "ı": "i", "ø": "o", "Ø": "O", "đ": "d", "Đ": "D"}
)
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "jpg": "image/jpeg",
    "json": "application/json",
    "pdf": "application/pdf",
    "png": "image/png",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def file_name(title: str, extension: str = "pdf") -> str:
    """Make a name like `Angebot_A-2025-0001_Mueller.pdf`, safe in a header, a ZIP or on disk."""
    spelled = unicodedata.normalize("NFC", title).translate(_SPELLED_OUT)
    letters = (c for c in unicodedata.normalize("NFKD", spelled) if not unicodedata.combining(c))
    words = re.findall(r"[A-Za-z0-9]+(?:[-.][A-Za-z0-9]+)*", "".join(letters))
    return f"{'_'.join(words)[:MAX_STEM].rstrip('._-') or 'Dokument'}.{extension}"


def file_response(
    content: bytes, *, title: str, extension: str, download: bool = True
) -> HttpResponse:
    """Answer with a file that is named after the title, and that no cache keeps."""
    response = HttpResponse(content, CONTENT_TYPES.get(extension, "application/octet-stream"))
    disposition = content_disposition_header(download, file_name(title, extension))
    response["Content-Disposition"] = disposition or ""
    response["X-Frame-Options"] = "SAMEORIGIN"  # so that our own pages can show it
    add_never_cache_headers(response)
    return response
