"""Setting a stencil's text again. Lengths are in CSS pixels."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from quotes.notices.stencils.typeface import Face

TOLERANCE = 0.2  # Pango rounds each glyph's width
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)  # far quicker than on text
_WORD = re.compile(r" |[^ -]*-(?=[^\W\d])|[^ ]+")  # a line may also end after a hyphen


class Misfit(Exception):
    """A letter's text does not go into a stencil's lines."""


@dataclass(frozen=True, kw_only=True)
class Run:
    """A run is what one text shows on one line: one operator in a page's content."""

    place: tuple[int, int]  # the page, and the position among the parts of its content
    x: float
    y: float
    font_choice: bytes  # the `Tf` that WeasyPrint wrote here, if any; later text relies on it
    span: slice  # of its text

    def showing(self, glyphs: Sequence[tuple[float, float, bytes]]) -> bytes:
        shown = (b"1 0 0 -1 %.2f %.2f Tm[<%s>]TJ\n" % placed for placed in glyphs)
        return self.font_choice + b"".join(shown)


@dataclass(frozen=True, kw_only=True)
class Text:
    """A text is what stands between two tags, as the stencil's own letter had it."""

    number: int
    words: str
    face: Face
    size: float
    drop: float  # below the line's baseline, as for a subscript
    follows_space: bool
    runs: Sequence[Run]


@dataclass(frozen=True, kw_only=True, eq=False)
class Passage:
    """A passage is the lines of a paragraph or a cell, up to a forced break."""

    texts: Sequence[Text]
    spaces: Sequence[Run]  # between tags, and so part of no text
    baselines: Sequence[float]
    left: float
    width: float
    alignment: float  # 0 is left, 1 is right
    wraps: bool
    is_rigid: bool  # it holds a fraction or a link, which we cannot move

    def set_again(self, words: Mapping[int, str]) -> Iterator[tuple[Run, bytes]]:
        """Yield new operators for its runs, given the new words of texts by their number."""
        changed = [text for text in self.texts if text.number in words]
        if all(_differs_in_digits(text.words, words[text.number]) for text in changed):
            yield from _with_other_digits(changed, words)
        elif self.is_rigid:
            raise Misfit
        else:
            yield from self._flowed([words.get(text.number, text.words) for text in self.texts])

    def _flowed(self, all_words: Sequence[str]) -> Iterator[tuple[Run, bytes]]:
        lines = self._broken(list(_pieces(self.texts, all_words)))
        if len(lines) != len(self.baselines):
            raise Misfit
        placed: dict[int, list[tuple[float, float, bytes]]] = {t.number: [] for t in self.texts}
        for line, baseline in zip(lines, self.baselines, strict=True):
            spare = self.width - sum(piece.width for piece in line)
            if spare < -TOLERANCE:
                raise Misfit
            x = self.left + spare * self.alignment
            for piece in _joined(line):
                text = piece.text
                placed[text.number].append((x, baseline + text.drop, text.face.encode(piece.words)))
                x += piece.width
        for text in self.texts:
            first, *others = text.runs
            yield first, first.showing(placed[text.number])
            yield from ((run, run.showing([])) for run in others)
        yield from ((run, run.showing([])) for run in self.spaces)

    def _broken(self, pieces: list["_Piece"]) -> list[list["_Piece"]]:
        if not self.wraps or sum(piece.width for piece in pieces) <= self.width + TOLERANCE:
            return [pieces]
        lines: list[list[_Piece]] = [[]]
        used = 0.0
        for chunk in _unbreakable_chunks(pieces):
            needed = sum(piece.width for piece in chunk)
            if lines[-1] and used + needed > self.width + TOLERANCE:
                chunk = [piece for piece in chunk if piece.words != " "]
                used, needed = 0, sum(piece.width for piece in chunk)
                lines.append([])
            lines[-1] += chunk
            used += needed
        return lines


class _Piece:
    __slots__ = ("text", "width", "words")

    def __init__(self, text: Text, words: str) -> None:
        self.text, self.words = text, words
        self.width = text.face.width(words) * text.size


def _differs_in_digits(old: str, new: str) -> bool:
    return old.encode().translate(_DIGITS_AS_ZERO) == new.encode().translate(_DIGITS_AS_ZERO)


def _with_other_digits(
    texts: Sequence[Text], words: Mapping[int, str]
) -> Iterator[tuple[Run, bytes]]:
    """All digits are equally wide, so nothing moves."""
    for text in texts:
        for run in text.runs:
            yield run, run.showing([(run.x, run.y, text.face.encode(words[text.number][run.span]))])


def _pieces(texts: Sequence[Text], all_words: Sequence[str]) -> Iterator[_Piece]:
    """Each text's words, with spaces collapsed across tags and dropped at both ends."""
    after_space, last = True, len(texts) - 1
    for position, (text, words) in enumerate(zip(texts, all_words, strict=True)):
        if not text.face.has(words):
            raise Misfit
        has_space = (text.follows_space or words.startswith(" ")) and not after_space
        words = " " * has_space + words.lstrip(" ")
        after_space = words.endswith(" ")
        yield _Piece(text, words.rstrip(" ") if position == last else words)


def _unbreakable_chunks(pieces: Sequence[_Piece]) -> Iterator[list[_Piece]]:
    """Each word with the space before it. A word may run across tags, as P₀ does."""
    chunk: list[_Piece] = []
    for piece in pieces:
        for word in _WORD.findall(piece.words):
            if chunk and (word == " " or chunk[-1].words.endswith("-")):
                yield chunk
                chunk = []
            chunk.append(_Piece(piece.text, word))
    yield chunk


def _joined(line: Sequence[_Piece]) -> Iterator[_Piece]:
    """One piece for each text on the line."""
    for _, group in groupby(line, key=lambda piece: piece.text.number):
        first, *others = group
        for piece in others:
            first.words += piece.words
            first.width += piece.width
        yield first
