from ctypes.util import find_library
from typing import Any

from django.core.checks import Error

INSTALL_PANGO = (
    "Debian, Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0; "
    "Fedora: sudo dnf install pango; macOS: brew install pango"
)


def check_pango(**_: Any) -> list[Error]:
    """Report whether the system library that PDFs need is missing."""
    if find_library("pangoft2-1.0"):
        return []
    return [Error("Für PDFs fehlt die Bibliothek Pango.", INSTALL_PANGO, id="tarifwerk.E001")]
