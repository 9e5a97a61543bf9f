"""A letter from a stencil must be the letter that WeasyPrint would have laid out."""

from io import BytesIO

import pikepdf
import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import pdf_renderer
from quotes.notices.stencils import _stencil, as_blank, print_letter
from tests.quotes.documents.pdfs import pdf_pages, pdf_text

LETTERHEAD = Letterhead(name="Musterwerk", street="Weg 1", postcode="12345", city="Musterstadt")


def page(name, amount="1,00 €", note=""):
    return f"""<html lang="de"><title>Brief</title><body>
        <p style="width: 80mm">{as_blank(name)}</p><p>danach {note}</p>
        <p style="text-align: right; font-weight: bold">{as_blank(amount)}</p>
        <p class="new-page">Anhang</p></body></html>"""


def laid_out(html):
    with pdf_renderer() as renderer:
        return renderer.write(renderer.lay_out(html, LETTERHEAD), LETTERHEAD)


@pytest.mark.parametrize(
    "name",
    [
        "Małgorzata Żółć-Şahin İğdır",
        "Müller & Söhne <b>(GmbH)</b> \\ ] TJ",
        "",
        "Олена Шевченко",
        "Nguyễn Thị Hồng",
        "Wohnungseigentümergemeinschaft Am Großen Musterberg 1 bis 199",
        "¤1",
        "zwei\nZeilen",
    ],
)
def test_any_name_reads_as_it_would_in_a_full_layout(name):
    html = page(name, "1.234.567,89 €")

    pages = pdf_pages(print_letter(html, LETTERHEAD))

    assert pages == pdf_pages(laid_out(html))
    assert pages[0] == " ".join(f"{name} danach 1.234.567,89 €".split())


def test_fixed_text_is_not_taken_for_a_marker():
    assert pdf_text(print_letter(page("Erika", note="<i>¤0</i>"), LETTERHEAD)).startswith(
        "Erika danach ¤0"
    )


def test_letters_that_differ_only_in_their_blanks_are_laid_out_once():
    _stencil.cache_clear()

    for name in ["Erika", "Łukasz", "Ayşe"]:
        assert name in pdf_text(print_letter(page(name, f"{len(name)},00 €"), LETTERHEAD))

    assert _stencil.cache_info().misses == 1


def test_a_figure_stays_flush_right():
    def left_edge(pdf):
        """Of the last text on page one, in CSS pixels."""
        with pikepdf.open(BytesIO(pdf)) as opened:
            state, edges = {}, []
            for operands, operator in pikepdf.parse_content_stream(opened.pages[0], "Tm Tf TJ"):
                state[str(operator)] = operands
                if str(operator) == "TJ":
                    first = operands[0][0]
                    shift = 0 if isinstance(first, pikepdf.String) else float(first)
                    edges.append(float(state["Tm"][4]) - shift / 1000 * float(state["Tf"][1]))
            return edges[-1]

    html = page("Erika", "1.234.567,89 €")

    assert left_edge(print_letter(html, LETTERHEAD)) == pytest.approx(
        left_edge(laid_out(html)), abs=0.5
    )


def test_a_letter_keeps_what_makes_it_pdf_a_and_embeds_the_glyphs_of_its_blanks():
    pdf = print_letter(page("Żółć"), LETTERHEAD)

    reader = PdfReader(BytesIO(pdf), strict=True)
    assert b'pdfaid:part="3"' in reader.root_object["/Metadata"].get_data()
    assert reader.root_object["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    assert len(reader.trailer["/ID"]) == 2
    fonts = reader.pages[0]["/Resources"]["/Font"].values()
    descendants = [font.get_object()["/DescendantFonts"][0].get_object() for font in fonts]
    files = [TTFont(BytesIO(d["/FontDescriptor"]["/FontFile2"].get_data())) for d in descendants]
    outlines = [font["glyf"][name] for font in files if (name := font.getBestCmap().get(ord("Ż")))]
    assert [glyph.numberOfContours != 0 for glyph in outlines] == [True]
