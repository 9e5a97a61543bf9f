"""Letters that differ only in their blanks share one layout.

WeasyPrint lays out and writes such a letter once, with a marker in each blank. That PDF is the
stencil, and each letter is a copy of it with its own text in place of the markers. The text keeps
its font, its colour and its place in the reading order.
"""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from html import escape, unescape
from io import BytesIO
from itertools import count
from typing import Any

import pikepdf
from django.utils.safestring import SafeString
from fontTools.ttLib import TTFont

from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import pdf_renderer

STENCILS_KEPT = 200
MARKER = "¤"

# What a blank may hold. These glyphs go into every letter, so other scripts are left to WeasyPrint.
_FIGURES = "".join(map(chr, range(0x20, 0x7F))) + "\u00a0€–×…³²·ÄÖÜäöüß"
_NAMES = _FIGURES + "".join(map(chr, range(0xC0, 0x17F))) + "ȘșȚț„“’°§"
# Printing them once makes WeasyPrint embed them. The line is then taken out like a marker.
_ALL_GLYPHS = (
    '<div style="position: absolute; top: 0; font-size: 1pt; white-space: pre">'
    f"{MARKER}{escape(_NAMES)}<b>{MARKER}{escape(_FIGURES)}</b></div>"
)

_BLANK = re.compile(r"<data>([^<]*)</data>")
_SPACES = re.compile(r"\s+", re.ASCII)
_BODY = re.compile(r"<body[^>]*>")
_SHOW_TEXT = re.compile(rb"\[[^\[\]]*\] TJ")
_GLYPH_IDS = re.compile(rb"<([0-9a-f]*)>")


def as_blank(text: str) -> SafeString:
    """Mark text that changes from letter to letter.

    It must be alone on a line whose width does not depend on it, as in a paragraph or in a cell
    of a table with a fixed layout. Text that needs more than that line is laid out as usual.
    """
    markup = text if isinstance(text, SafeString) else escape(text)
    return SafeString(f"<data>{_SPACES.sub(' ', markup).strip(' ')}</data>")


class Blank(str):
    """For templates that measure a text before they print it."""

    def __html__(self) -> SafeString:
        return as_blank(self)


def print_letter(html: str, letterhead: Letterhead) -> bytes:
    """The PDF of `html`, which extends `quotes/documents/base.html`."""
    texts = [unescape(text) for text in _BLANK.findall(html)]
    stencil = _stencil(_with_markers(html), letterhead)
    if misfits := stencil.misfits(texts):
        stencil = _stencil(_with_markers(html, but=misfits), letterhead)
    return stencil.filled(texts)


@dataclass(frozen=True)
class _Face:
    """Glyph ids as PDF text spells them, and widths in thousandths of the font's size."""

    ids: dict[str, str]
    widths: dict[str, float]

    def encode(self, text: str) -> bytes:
        return "".join(map(self.ids.__getitem__, text)).encode()

    def width(self, text: str) -> float:
        return sum(map(self.widths.__getitem__, text))


@dataclass(frozen=True, kw_only=True)
class _Slot:
    """Where a blank's text goes. Lengths are in thousandths of the font's size."""

    number: int
    face: _Face
    room: float
    marker_width: float
    alignment: float  # 0 is left, 1 is right

    def takes(self, text: str) -> bool:
        return self.face.ids.keys() >= set(text) and self.face.width(text) <= self.room

    def show(self, text: str) -> bytes:
        leftward = (self.face.width(text) - self.marker_width) * self.alignment
        return b"[%.0f<%s>] TJ" % (leftward, self.face.encode(text)) if text else b""


@dataclass(frozen=True, kw_only=True)
class _Stencil:
    pdf: bytes
    slots: tuple[_Slot, ...] = ()
    pages: tuple[tuple[int, Sequence[bytes | _Slot]], ...] = ()  # the content of those with slots

    def misfits(self, texts: Sequence[str]) -> set[int]:
        fitting = {slot.number for slot in self.slots if slot.takes(texts[slot.number])}
        return set(range(len(texts))) - fitting

    def filled(self, texts: Sequence[str]) -> bytes:
        letter = BytesIO()
        with pikepdf.open(BytesIO(self.pdf), inherit_page_attributes=False) as pdf:
            for position, parts in self.pages:
                shown = (p.show(texts[p.number]) if isinstance(p, _Slot) else p for p in parts)
                pdf.pages[position].Contents.write(b"".join(shown))
            pdf.save(letter, fix_metadata_version=False, deterministic_id=True)
        return letter.getvalue()


def _with_markers(html: str, but: Container[int] = ()) -> str:
    if MARKER in html:
        return html  # its own text would be taken for a marker
    numbers = count()

    def marker(blank: re.Match[str]) -> str:
        number = next(numbers)
        return blank[0] if number in but else f'<data value="{number}">{MARKER}{number}</data>'

    return _BLANK.sub(marker, html)


@lru_cache(maxsize=STENCILS_KEPT)
def _stencil(html: str, letterhead: Letterhead) -> _Stencil:
    has_markers = "<data value=" in html
    if has_markers:
        html = _BODY.sub(lambda body: body[0] + _ALL_GLYPHS, html, count=1)
    with pdf_renderer() as renderer:
        document = renderer.lay_out(html, letterhead)
        slots = tuple(slot for page in document.pages for slot in _slots_in(page._page_box))
        written = renderer.write(document, letterhead)
        del document
    if not has_markers:
        return _Stencil(pdf=written)
    with pikepdf.open(BytesIO(written)) as pdf:
        contents = [page.Contents.read_bytes() for page in pdf.pages]
    pages = ((position, list(_cut(content, slots))) for position, content in enumerate(contents))
    changed = tuple((at, parts) for at, parts in pages if len(parts) > 1)
    # A marker that was not found on a page has no slot, so its text is laid out as usual.
    found = tuple(part for _, parts in changed for part in parts if isinstance(part, _Slot))
    return _Stencil(pdf=written, slots=found, pages=changed)


def _slots_in(box: Any, ancestors: tuple[Any, ...] = ()) -> Iterator[_Slot]:
    """Walks WeasyPrint's boxes, in which a block holds lines and a line holds the blank."""
    if box.element_tag == "data" and (number := box.element.get("value")):
        block, size = ancestors[-2], box.style["font_size"]
        yield _Slot(
            number=int(number),
            face=_face(is_bold=box.style["font_weight"] > 500),
            room=block.width / size * 1000,
            marker_width=box.width / size * 1000,
            alignment={"right": 1, "center": 0.5}.get(block.style["text_align_all"], 0),
        )
    else:
        for child in box.all_children():
            yield from _slots_in(child, (*ancestors, box))


def _cut(content: bytes, slots: Sequence[_Slot]) -> Iterator[bytes | _Slot]:
    """A page's content, with slots in place of the operators that show markers."""
    markers = {slot.face.encode(f"{MARKER}{slot.number}"): slot for slot in slots}
    signs = tuple(_face(is_bold=is_bold).encode(MARKER) for is_bold in (False, True))
    start = 0
    for operator in _SHOW_TEXT.finditer(content):
        glyphs = b"".join(_GLYPH_IDS.findall(operator[0]))
        is_all_glyphs = glyphs.startswith(signs) and len(glyphs) > 4 * len(_FIGURES)
        if glyphs in markers or is_all_glyphs:
            yield content[start : operator.start()]
            yield markers.get(glyphs, b"")
            start = operator.end()
    yield content[start:]


@cache
def _face(*, is_bold: bool) -> _Face:
    from quotes.documents.renderer import ASSETS  # needs Pango, as `pdf_renderer` has made sure

    with TTFont(ASSETS[f"asset:TarifwerkSans-{'Bold' if is_bold else 'Regular'}.ttf"]) as font:
        cmap, scale = font.getBestCmap(), 1000 / font["head"].unitsPerEm
        names = {c: cmap[ord(c)] for c in MARKER + (_FIGURES if is_bold else _NAMES)}
        return _Face(
            ids={c: f"{font.getGlyphID(name):04x}" for c, name in names.items()},
            widths={c: font["hmtx"][name][0] * scale for c, name in names.items()},
        )
