"""Finding a laid-out page's passages, and the operators that show them.

WeasyPrint's boxes know the lines, and the page's content knows the operators. A text's position
is in both, and joins them.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from weasyprint.formatting_structure import boxes

from quotes.notices.stencils.charts import ChartFrame
from quotes.notices.stencils.markup import Markup
from quotes.notices.stencils.passages import Passage, Run, Text
from quotes.notices.stencils.typeface import Face, face

GLYPH_STOCK = "glyph-stock"
ALIGNMENTS = {"start": 0, "left": 0, "center": 0.5, "right": 1, "end": 1}
HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}  # they are bookmarks too, which we do not rewrite
_SHOW_TEXT = re.compile(rb"(1 0 0 -1 (\S+) (\S+) Tm\n(/\S+ \S+ Tf\n)?\[[^\[\]]*\] TJ\n)")


class _Unfit(Exception):
    """A passage cannot be set again, so only a letter with the same words there fits."""


@dataclass
class _Shown:
    """What some lines show."""

    baselines: list[float] = field(default_factory=list)
    text_boxes: list[tuple[int | None, Any, float]] = field(default_factory=list)
    is_rigid: bool = False


class PageSurvey:
    """A survey cuts one page's content into `parts`, and says what stands in which."""

    def __init__(self, position: int, page_box: Any, content: bytes, markup: Markup) -> None:
        self.position, self.markup = position, markup
        self.parts: list[bytes] = []
        self.passages: list[Passage] = []
        self.fixed: set[int] = set()  # the numbers of texts that must stay as they are
        self.frames: list[ChartFrame] = []
        self.fonts: dict[Face, bytes] = {}  # by the names that the page's resources give them
        self._operators: dict[tuple[int, int], tuple[int, bytes]] = {}
        self._last_part = 0
        self._cut(content)
        self._visit(page_box)

    def _cut(self, content: bytes) -> None:
        pieces, seen = _SHOW_TEXT.split(content), Counter[tuple[int, int]]()
        for before, operator, x, y, font_choice in zip(*[iter(pieces)] * 5, strict=False):
            self.parts += [before, operator]
            seen[key := _position(float(x), float(y))] += 1
            self._operators[key] = (len(self.parts) - 1, font_choice or b"")
        self.parts.append(pieces[-1])
        for key in (key for key, count in seen.items() if count > 1):
            del self._operators[key]

    def _visit(self, box: Any) -> None:
        if box.element_tag and box.element_tag.endswith("svg"):
            self.frames.append(ChartFrame.around(box, place=(self.position, self._last_part + 1)))
            return
        children = list(box.all_children())
        if not (children and isinstance(children[0], boxes.LineBox)):
            for child in children:
                self._visit(child)
        elif box.element is not None and box.element.get("id") == GLYPH_STOCK:
            self._take_out_glyph_stock(children)
        else:
            for shown in self._between_breaks(children):
                self._note_passage(box, shown)

    def _between_breaks(self, lines: Sequence[Any]) -> Iterator[_Shown]:
        shown = _Shown()
        for line in lines:
            shown.baselines.append(line.position_y + line.baseline)
            self._gather(line, shown, number=None)
            if any(box.element_tag == "br" for box in line.descendants()):
                yield shown
                shown = _Shown()
        yield shown

    def _gather(self, parent: Any, shown: _Shown, *, number: int | None) -> None:
        for box in parent.children:
            if isinstance(box, boxes.TextBox):
                if box.text.strip("\n"):
                    shown.text_boxes.append((number, box, shown.baselines[-1]))
            elif isinstance(box, boxes.InlineBox):
                shown.is_rigid |= box.element_tag == "a" or box.margin_width() != box.width
                own = int(box.element.get("value")) if box.element_tag == "data" else None
                self._gather(box, shown, number=own)
            else:
                shown.is_rigid = True
                self._visit(box)

    def _note_passage(self, block: Any, shown: _Shown) -> None:
        numbers = list(dict.fromkeys(n for n, _, _ in shown.text_boxes if n is not None))
        loose = [box for number, box, _ in shown.text_boxes if number is None]
        try:
            if block.element_tag in HEADINGS or any(box.text.strip(" ") for box in loose):
                raise _Unfit
            texts = [self._text(number, shown) for number in numbers]
        except _Unfit:
            self.fixed.update(numbers)
            return
        alignment = ALIGNMENTS.get(block.style["text_align_all"])
        self.passages.append(
            Passage(
                texts=texts,
                spaces=[run for box in loose if (run := self._run(box, slice(0)))],
                baselines=shown.baselines,
                left=block.content_box_x(),
                width=block.width,
                alignment=alignment or 0,
                wraps=block.style["white_space"] == "normal",
                is_rigid=shown.is_rigid or alignment is None,
            )
        )

    def _text(self, number: int, shown: _Shown) -> Text:
        own = [(box, baseline) for n, box, baseline in shown.text_boxes if n == number]
        words, (first, baseline) = self.markup.words(number), own[0]
        typeface = face(is_bold=first.style["font_weight"] > 500)
        # A page break or a hyphenation leaves other signs in these lines than the text has.
        printed = "".join(box.text for box, _ in own)
        if printed.replace(" ", "") != words.replace(" ", "") or not typeface.has(words):
            raise _Unfit
        runs, end = [], 0
        for box, _ in own:
            if (start := words.find(box.text, end)) < 0:
                raise _Unfit
            end = start + len(box.text)
            if run := self._run(box, slice(start, end)):
                runs.append(run)
            elif box.text.strip(" "):
                raise _Unfit
        if not runs:
            raise _Unfit
        self._last_part = runs[-1].place[1]
        return Text(
            number=number,
            words=words,
            face=typeface,
            size=first.style["font_size"],
            drop=first.position_y + first.baseline - baseline,
            follows_space=self.markup.has_space_before(number),
            runs=runs,
        )

    def _run(self, box: Any, span: slice) -> Run | None:
        x, y = box.position_x, box.position_y + box.baseline
        if (operator := self._operators.get(_position(x, y))) is None:
            return None
        part, font_choice = operator
        return Run(place=(self.position, part), x=x, y=y, font_choice=font_choice, span=span)

    def _take_out_glyph_stock(self, lines: Sequence[Any]) -> None:
        for box in (box for line in lines for box in line.descendants()):
            if isinstance(box, boxes.TextBox) and (run := self._run(box, slice(0))):
                self.parts[run.place[1]] = run.showing([])
                typeface = face(is_bold=box.style["font_weight"] > 500)
                self.fonts[typeface] = run.font_choice.split()[0]


def _position(x: float, y: float) -> tuple[int, int]:
    """In thousandths of a pixel, after the rounding to six places that the content has had."""
    return round(round(x, 6) * 1000), round(round(y, 6) * 1000)
