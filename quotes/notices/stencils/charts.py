"""Drawing the SVG of `shell/chart.html` into a stencil's frame for it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self
from xml.etree.ElementTree import Element, fromstring

from quotes.notices.stencils.typeface import Face, face

_STEP = re.compile(r"([MLHVZ])(-?\d+)?(?: (-?\d+))?")
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}


@dataclass(frozen=True, kw_only=True)
class ChartFrame:
    """A frame is the room that a stencil keeps for a chart."""

    place: tuple[int, int]  # the page, and the part of its content in which the caption ends
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def around(cls, box: Any, *, place: tuple[int, int]) -> Self:
        left, top = box.content_box_x(), box.content_box_y()
        return cls(place=place, left=left, top=top, width=box.width, height=box.height)

    def showing(self, svg: str, fonts: Mapping[Face, bytes]) -> bytes:
        """Return the operators that draw the chart, centred and as large as it fits."""
        width, height, marks = _drawn(svg, tuple(fonts.items()))
        scale = min(self.width / width, self.height / height)
        left = self.left + (self.width - width * scale) / 2
        top = self.top + (self.height - height * scale) / 2
        return b"q %.4f 0 0 %.4f %.2f %.2f cm\n%s\nQ\n" % (scale, scale, left, top, marks)


@lru_cache(maxsize=64)
def _drawn(svg: str, fonts: tuple[tuple[Face, bytes], ...]) -> tuple[int, int, bytes]:
    chart, marks = fromstring(svg), []  # our own template wrote it
    for element in chart:
        match element.tag.rpartition("}")[2]:
            case "path" if "stroke-dasharray" not in element.attrib:
                marks.append(_path(element))
            case "text":
                marks.append(_label(element, dict(fonts)))
            case "title":
                pass
            case other:
                raise NotImplementedError(f"A notice's chart has no such {other} so far.")
    width, height = map(int, chart.attrib["viewBox"].split()[2:])
    return width, height, b"\n".join(marks)


def _path(path: Element) -> bytes:
    outline = " ".join(_steps(path.attrib["d"]))
    if path.get("fill") != "none":
        return f"{_colour(path.attrib['fill'])} rg {outline} f".encode()
    pen = f"{_colour(path.attrib['stroke'])} RG {path.get('stroke-width', '1')} w"
    return f"{pen} {outline} S".encode()


def _steps(outline: str) -> Iterator[str]:
    x = y = "0"
    for step, first, second in _STEP.findall(outline):
        x = first if step in "MLH" else x
        y = second if step in "ML" else first if step == "V" else y
        yield "h" if step == "Z" else f"{x} {y} {'m' if step == 'M' else 'l'}"


def _label(label: Element, fonts: Mapping[Face, bytes]) -> bytes:
    typeface, words = face(is_bold=label.get("font-weight") == "bold"), label.text or ""
    size, anchor = int(label.attrib["font-size"]), _ANCHORS[label.attrib["text-anchor"]]
    x = int(label.attrib["x"]) - typeface.width(words) * size * anchor
    return b"%s rg BT %s %d Tf 1 0 0 -1 %.2f %d Tm[<%s>]TJ ET" % (
        _colour(label.attrib["fill"]).encode(),
        fonts[typeface],
        size,
        x,
        int(label.attrib["y"]),
        typeface.encode(words),
    )


@lru_cache
def _colour(hexadecimal: str) -> str:
    return " ".join(f"{part / 255:.4f}" for part in bytes.fromhex(hexadecimal[1:]))
