"""A letter's HTML, taken apart into what fixes its layout and what may change."""

import re
from dataclasses import dataclass, replace
from html import unescape
from typing import Self

EMPTY_LINE = "\u00a0"  # between two `<br>`, it keeps a line free that other letters fill

_CHART = re.compile(r"(<svg\b.*?</svg>)", re.DOTALL)
_EMPTY_CHART = "<svg></svg>"
_TEXT = re.compile(r">(\s*+[^<][^<]*+)", re.ASCII)
_TAG = re.compile(r"<[^>]*>?")
_SPACES = re.compile(r"\s+", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class Markup:
    """Text number `n` stands between `tags[n]` and `tags[n + 1]`."""

    head: str
    tags: list[str]
    texts: list[str]
    charts: list[str]

    @classmethod
    def of(cls, html: str) -> Self:
        body_at = html.index("<body")
        around_charts = _CHART.split(html[body_at:])
        pieces = _TEXT.split(_EMPTY_CHART.join(around_charts[::2]))
        return cls(
            head=html[:body_at], tags=pieces[::2], texts=pieces[1::2], charts=around_charts[1::2]
        )

    @property
    def skeleton(self) -> str:
        """All but the texts and charts. Letters with equal skeletons can share a stencil."""
        return self.head + "\0".join(self.tags)

    def with_empty_lines_marked(self) -> Self:
        """WeasyPrint writes no operator for white space, and a stencil needs one to replace."""
        texts = [
            "."
            if text == EMPTY_LINE and before.endswith("<br") and after.startswith("<br")
            else text
            for before, text, after in zip(self.tags, self.texts, self.tags[1:], strict=False)
        ]
        return replace(self, texts=texts)

    def numbered(self, *, at_start: str) -> str:
        """Return the HTML without charts, with each text in an element that has its number."""
        texts = (f'><data value="{n}">{text}</data>' for n, text in enumerate(self.texts))
        body = "".join(tags + text for tags, text in zip(self.tags, [*texts, ""], strict=True))
        return self.head + body.replace(">", f">{at_start}", 1)

    def words(self, number: int) -> str:
        """Return a text as it is printed, with each run of white space as one space."""
        return _SPACES.sub(" ", unescape(self.texts[number]))

    def has_space_before(self, number: int) -> bool:
        """Tell whether white space stands between the tags that lead up to a text."""
        return bool(_TAG.sub("", self.tags[number]))
