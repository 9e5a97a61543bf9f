"""Templates in, PDF/A-3 out. Nothing here touches the database."""

import atexit
import gc
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from functools import cache
from io import StringIO
from typing import TYPE_CHECKING, Any

from django.template.loader import render_to_string

from pricing.engine.errors import Refusal
from quotes.documents.letterhead import Letterhead

if TYPE_CHECKING:
    from quotes.documents.renderer import PdfRenderer

_one_at_a_time = threading.RLock()


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    """Print a template that extends `quotes/documents/base.html`, given its `letterhead`."""
    letterhead: Letterhead = context["letterhead"]
    html = render_to_string(template, context)
    with pdf_renderer() as renderer:
        return renderer.write(renderer.lay_out(html, letterhead), letterhead)


@contextmanager
def pdf_renderer() -> Iterator["PdfRenderer"]:
    """Lend the process's renderer to this thread alone; Pango crashes when threads share it."""
    with _one_at_a_time:
        # Another thread's garbage collection would free Pango's objects under our feet.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            yield _shared_renderer()
        finally:
            gc.collect(0)
            if was_collecting:
                gc.enable()


@cache
def _shared_renderer() -> "PdfRenderer":
    # WeasyPrint is slow to import and needs system libraries, which most commands can do without.
    try:
        with redirect_stdout(StringIO()):  # it prints advice of its own, in English
            from quotes.documents.renderer import PdfRenderer
    except OSError as error:
        install = (
            "brew install pango"
            if sys.platform == "darwin"
            else "sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
        )
        raise Refusal(
            f"Für PDFs fehlt die Bibliothek Pango. Dieser Befehl installiert sie: {install}"
        ) from error
    atexit.register(
        _shared_renderer.cache_clear
    )  # removes its temporary font files while Python still can
    return PdfRenderer()
