"""One letter's layout, into which other letters' texts and charts are set."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Self

from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import pdf_renderer
from quotes.notices.stencils.blank_pdf import BlankPdf
from quotes.notices.stencils.markup import Markup
from quotes.notices.stencils.passages import Misfit, Passage, Run
from quotes.notices.stencils.typeface import face

if TYPE_CHECKING:
    from quotes.notices.stencils.survey import PageSurvey

QUICK_COMPRESSION = 1


class Stencil:
    """A stencil knows where each text of one letter stands, and how much room it has."""

    def __init__(self, markup: Markup, blank: BlankPdf, pages: Sequence["PageSurvey"]) -> None:
        self._texts, self._blank = markup.texts, blank
        self._parts = [page.parts for page in pages]
        self._frames = [frame for page in pages for frame in page.frames]
        self._fonts = pages[0].fonts
        self._last_pages = [(b"", b"")] * len(pages)  # plain and deflated; they often repeat
        self._tight: set[Passage] = set()  # those that a letter has not fitted
        fixed = {number for page in pages for number in page.fixed}
        self._passages: dict[int, list[Passage]] = defaultdict(list)  # a table's head repeats
        for passage in (passage for page in pages for passage in page.passages):
            for text in (text for text in passage.texts if text.number not in fixed):
                self._passages[text.number].append(passage)

    @classmethod
    def cut_from(cls, markup: Markup, letterhead: Letterhead) -> Self:
        """Lay a letter out in full."""
        markup = markup.with_empty_lines_marked()
        with pdf_renderer() as renderer:
            from quotes.notices.stencils.survey import GLYPH_STOCK, PageSurvey  # needs Pango

            html = markup.numbered(at_start=_glyph_stock(GLYPH_STOCK))
            document = renderer.lay_out(html, letterhead)
            blank = BlankPdf(renderer.write(document, letterhead))
            pages = [
                PageSurvey(position, page._page_box, blank.contents[position], markup)
                for position, page in enumerate(document.pages)
            ]
            del document  # Pango's objects must be freed while the renderer is ours
        return cls(markup, blank, pages)

    def filled(self, markup: Markup) -> bytes:
        """Return the PDF of a letter with this stencil's skeleton, or raise `Misfit`."""
        pages = [list(parts) for parts in self._parts]
        pairs = enumerate(zip(markup.texts, self._texts, strict=True))
        words = {number: markup.words(number) for number, (new, old) in pairs if new != old}
        if not words.keys() <= self._passages.keys():
            raise Misfit
        for run, operators in self._set_again(words):
            page, part = run.place
            pages[page][part] = operators
        for frame, svg in zip(self._frames, markup.charts, strict=True):
            page, part = frame.place
            drawing = frame.showing(svg, self._fonts)
            pages[page][part] = pages[page][part].replace(b"ET\n", b"ET\n" + drawing, 1)
        return self._blank.with_contents(list(map(self._deflated, range(len(pages)), pages)))

    def _set_again(self, words: Mapping[int, str]) -> Iterator[tuple[Run, bytes]]:
        """Tight passages come first, so that a letter which does not fit costs little."""
        changed = dict.fromkeys(passage for number in words for passage in self._passages[number])
        for passage in sorted(changed, key=self._tight.__contains__, reverse=True):
            try:
                yield from passage.set_again(words)
            except Misfit:
                self._tight.add(passage)
                raise

    def _deflated(self, position: int, parts: Sequence[bytes]) -> bytes:
        content = b"".join(parts)
        if content != self._last_pages[position][0]:
            self._last_pages[position] = (content, zlib.compress(content, QUICK_COMPRESSION))
        return self._last_pages[position][1]


def _glyph_stock(name: str) -> str:
    """Printing each glyph once makes WeasyPrint embed it. The survey takes these lines out."""
    regular, bold = ("".join(face(is_bold=is_bold).ids) for is_bold in (False, True))
    style = "position: absolute; top: 0; font-size: 0.5pt; white-space: pre"
    return f'<div id="{name}" style="{style}">{escape(regular)}<b>{escape(bold)}</b></div>'
