"""Reading XML of any size piece by piece, in little memory."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import IO, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from pricing.common.progress import report_progress
from pricing.common.spreadsheets.sheets import MEGABYTE, READING, SAVE_AGAIN
from pricing.engine.errors import Refusal

CHUNK_SIZE = 64 * 1024
MAX_ELEMENT_SIZE = 2 * MEGABYTE
MAX_DEPTH = 100
MAX_NAMES = 5_000


def elements(
    stream: IO[bytes], whole: Collection[str], *, opening: Collection[str] = (), size: int = 0
) -> Iterator[Element]:
    """Yield the elements named in `whole` with their content, and those in `opening` without.

    Everything else is passed over. Names come without their namespace prefix. With the
    stream's `size`, progress is reported.
    """
    picker, names, position = _Picker(whole, opening), dict[str, str](), 0
    parser = expat.ParserCreate(intern=names)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = picker.start, picker.end
    parser.CharacterDataHandler = picker.text
    parser.StartDoctypeDeclHandler = refuse_structure  # it could define entities without end
    unfinished = 0
    while chunk := stream.read(CHUNK_SIZE):
        picker.has_advanced = False
        parser.Parse(chunk)
        unfinished = 0 if picker.has_advanced else unfinished + len(chunk)
        if unfinished > MAX_ELEMENT_SIZE or picker.depth > MAX_DEPTH or len(names) > MAX_NAMES:
            refuse_structure()
        position += len(chunk)
        if size:
            report_progress(READING, position, size)
        yield from picker.take()
    parser.Parse(b"", True)
    yield from picker.take()


def refuse_structure(*_: object) -> NoReturn:
    raise Refusal(
        f"Die Datei hat eine übergroße Zeile oder ist nicht wie eine Tabelle gebaut. {SAVE_AGAIN}"
    )


class _Picker:
    def __init__(self, whole: Collection[str], opening: Collection[str]) -> None:
        self.whole, self.opening = whole, opening
        self.found: list[Element] = []
        self.builder: TreeBuilder | None = None
        self.depth = self.builder_depth = 0
        self.has_advanced = False

    def take(self) -> list[Element]:
        found, self.found = self.found, []
        return found

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        tag = _local(name)
        if attributes and ":" in "".join(attributes):
            attributes = {_local(key): value for key, value in attributes.items()}
        if self.builder is None and tag in self.whole:
            self.builder, self.builder_depth = TreeBuilder(), self.depth
        if self.builder is not None:
            self.builder.start(tag, attributes)
        elif tag in self.opening:
            self.found.append(Element(tag, attributes))

    def end(self, name: str) -> None:
        if self.builder is not None:
            element = self.builder.end(_local(name))
            if self.depth == self.builder_depth:
                self.found.append(element)
                self.builder = None
        if self.builder is None:
            self.has_advanced = True
        self.depth -= 1

    def text(self, text: str) -> None:
        if self.builder is not None:
            self.builder.data(text)


@lru_cache(maxsize=512)
def _local(name: str) -> str:
    return name.rpartition(":")[2]
