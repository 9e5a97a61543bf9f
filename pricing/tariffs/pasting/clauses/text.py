"""A pasted text, its passages, and the marks on those that something was taken from."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

# What Word's formula editor, web pages and PDFs leave in the clipboard.
_TYPESETTING = [
    (r"\r\n?", "\n"),
    (r"[\x00-\x08\x0e-\x1f\u00ad\u200b\ufeff]", ""),
    (r"\\(?:text|mathrm|mathit)\s*\{([^{}]*)\}", r"\1"),
    (r"_\{([^{}\s]*)\s*([^{}\s]*)\}", r"_\1\2"),
    (r"<sub>([^<\s]*)\s*([^<\s]*)</sub>", r"_\1\2"),
    (r"\\d?frac\s*\{\s*([\w,.]+)\s*\}\s*\{\s*([\w,.]+)\s*\}", r"\1/\2"),
    (r"\\d?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"(\1)/(\2)"),
    (r"\\(?:cdot|times)", "×"),
    (r"\{,\}", ","),
    (r"\\left|\\right|\$|</?[bi]>|\*\*(?=\w)|(?<=[\w.:)])\*\*(?!\w)|(?m:^#+ )", ""),
    (r"\|", "\t"),
    (r"[^\S\n\t]+", " "),
    (r" ?\t ?", "\t"),
    (r"(?m)^[ \t]+|(?<![ \t])[ \t]+$", ""),
    (r"(?<=[a-zäöüß]{2})-\n(?!und\b|oder\b|bzw)(?=[a-zäöüß]{2})", ""),
]
# Left over between marks, these words say nothing.
_EMPTY_WORDS = re.compile(
    r"\b(?:der|die|das|des|dem|den|und|mit|wobei|dabei|hierbei|darin|in|es|ist|sind|bedeuten"
    r"|bedeutet|bezeichnen|diesen?r?|formeln?|basiswert|legende|erläuterung(?:en)?)\b|^\(?\d\d?[.)]$|[\W_]",
    re.IGNORECASE,
)
_END_OF_PART = re.compile(r"(?<=[.:])\n|(?<!,)(?<!\bd(?:er|ie|as|es|em|en))\n(?![a-zäöü]|\(\D)")


def without_typesetting(text: str) -> str:
    r"""Return the plain text, with single spaces.

    >>> without_typesetting(r"$AP_{0}  \cdot \frac{G}{G_0}$")
    'AP_0 × G/G_0'
    """
    text = unicodedata.normalize("NFC", text)
    for pattern, replacement in _TYPESETTING:
        text = re.sub(pattern, replacement, text)
    return text.strip()


@dataclass(frozen=True)
class Passage:
    """A passage is a piece of the text that knows its place. Its line breaks read as spaces."""

    text: str
    start: int = 0

    def __bool__(self) -> bool:
        return bool(self.text)

    def __contains__(self, inner: "Passage") -> bool:
        return self.start <= inner.start < self.end

    def __getitem__(self, part: slice) -> "Passage":
        return Passage(self.text[part], self.start + part.indices(len(self.text))[0])

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    def at(self, found: re.Match[str], group: int | str = 0) -> "Passage":
        return self[found.start(group) : found.end(group)]

    def strip(self, characters: str = " \t") -> "Passage":
        kept = self.text.strip(characters)
        return Passage(kept, self.end - len(self.text.lstrip(characters)))

    def split(self, separator: str | re.Pattern[str]) -> list["Passage"]:
        cuts = [at for found in re.finditer(separator, self.text) for at in found.span()]
        ends = [0, *cuts, len(self.text)]
        return [self[start:end].strip() for start, end in zip(ends[::2], ends[1::2], strict=True)]

    def without(self, pattern: str | re.Pattern[str]) -> "Passage":
        """Blank out what matches, so that all else keeps its place."""
        return Passage(re.sub(pattern, lambda found: " " * len(found[0]), self.text), self.start)

    def through(self, later: "Passage") -> "Passage":
        """Join a later passage to this one. What lies between them counts as spaces."""
        return Passage(self.text + " " * (later.start - self.end) + later.text, self.start)


class Mark(NamedTuple):
    """A mark says what was taken from a stretch of the text, such as "Basiswert G₀"."""

    start: int
    end: int
    purpose: str


@dataclass
class MarkedText:
    """This is a pasted text with its marks."""

    text: str
    marks: list[Mark] = field(default_factory=list)

    def mark(self, passages: Iterable[Passage], purpose: str) -> None:
        stripped = filter(None, (passage.strip() for passage in passages))
        self.marks += [Mark(passage.start, passage.end, purpose) for passage in stripped]

    @property
    def pieces(self) -> list[tuple[str, str]]:
        """The whole text in pieces, each with what was taken from it, or with nothing."""
        purposes = [""] * len(self.text)
        for start, end, purpose in self.marks:
            purposes[start:end] = [known or purpose for known in purposes[start:end]]
        runs = groupby(zip(self.text, purposes, strict=True), lambda pair: pair[1])
        return [("".join(char for char, _ in run), purpose) for purpose, run in runs]

    @property
    def unused(self) -> list[str]:
        """All that is unmarked and says something, by sentence."""
        unmarked = (text for text, purpose in self.pieces if not purpose)
        return list(dict.fromkeys(part for text in unmarked for part in _parts_worth_naming(text)))


def _parts_worth_naming(text: str) -> Iterator[str]:
    for part in re.split(_END_OF_PART, text):
        if _EMPTY_WORDS.sub("", part.strip()):
            yield " ".join(part.split()).lstrip(",;:=.) ").rstrip(",;:=( ")
