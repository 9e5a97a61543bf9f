"""The glyphs of our typeface that every stencil embeds, so that any letter can use them."""

import unicodedata
from dataclasses import dataclass
from functools import cache

from fontTools.ttLib import TTFont

# Bold text is figures and our own words. Names are set in the regular weight.
_BOLD_BEYOND_LATIN_1 = "€–−…„“≈₀₂"


@dataclass(frozen=True, eq=False)
class Face:
    """A face is one weight: glyph ids as PDF text spells them, and widths in ems."""

    ids: dict[str, str]
    widths: dict[str, float]

    def has(self, text: str) -> bool:
        return self.ids.keys() >= set(text)

    def encode(self, text: str) -> bytes:
        return "".join(map(self.ids.__getitem__, text)).encode()

    def width(self, text: str) -> float:
        return sum(map(self.widths.__getitem__, text))


@cache
def face(*, is_bold: bool) -> Face:
    """Return the characters that stand on their own. Combining ones are left to WeasyPrint."""
    from quotes.documents.renderer import ASSETS  # needs Pango, as `pdf_renderer` has made sure

    with TTFont(ASSETS[f"asset:TarifwerkSans-{'Bold' if is_bold else 'Regular'}.ttf"]) as font:
        glyphs = {
            chr(code): name
            for code, name in font.getBestCmap().items()
            if unicodedata.category(chr(code))[0] not in "CM"
            and (not is_bold or code < 256 or chr(code) in _BOLD_BEYOND_LATIN_1)
        }
        em = font["head"].unitsPerEm
        return Face(
            ids={sign: f"{font.getGlyphID(name):04x}" for sign, name in glyphs.items()},
            widths={sign: font["hmtx"][name][0] / em for sign, name in glyphs.items()},
        )
