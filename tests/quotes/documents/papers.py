"""Letter paper as a print shop delivers it: in CMYK, with a bleed around the page."""

from io import BytesIO

import pikepdf

A4 = (595.28, 841.89)
BLEED = 8.5


def letter_paper(size=A4, pages=2, font=None):
    """The first page has a cyan band at its top, the second a magenta one."""
    pdf, (width, height) = pikepdf.new(), size
    for number in range(pages):
        page = pdf.add_blank_page(page_size=(width + 2 * BLEED, height + 2 * BLEED))
        page.TrimBox = [BLEED, BLEED, width + BLEED, height + BLEED]
        ink = "0 1 0 0" if number else "1 0 0 0"
        page.Contents = pdf.make_stream(f"{ink} k 0 {height - 30} 700 60 re f".encode())
        if font:
            named = pikepdf.Dictionary(
                Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name(font)
            )
            page.Resources = pikepdf.Dictionary(Font={"/F1": pdf.make_indirect(named)})
    pdf.save(content := BytesIO())
    return content.getvalue()
