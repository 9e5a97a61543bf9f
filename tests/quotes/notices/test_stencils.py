"""A letter from a stencil must be the letter that WeasyPrint would have laid out."""

import re
import subprocess
from datetime import date
from decimal import Decimal
from io import BytesIO
from random import Random

import pikepdf
import pytest
from fontTools.ttLib import TTFont
from PIL import Image, ImageChops
from pypdf import PdfReader

from pricing.engine.contracts.terms import AgreedPrice, BaseValue, OwnTerms
from pricing.engine.errors import Refusal
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import pdf_renderer
from quotes.notices.letters import Mailing, addressees
from quotes.notices.occasions import Occasion
from quotes.notices.stencils import forget_stencils, print_letter
from quotes.notices.stencils.stencil import Stencil
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_pages, pdf_text
from tests.quotes.notices.helpers import DATED, composed, contract_on, customer

LETTERHEAD = Letterhead(name="Musterwerk", street="Weg 1", postcode="12345", city="Musterstadt")
SENTENCE = "Am stärksten wirkt der Erdgas-Index; er ist um 3,3 % gestiegen."


def page(name="Erika", amount="1,00 €", sentence=SENTENCE, base="100,0", heading="Anhang"):
    return f"""<html lang="de"><title>Brief</title>
        <style>html {{ font-kerning: none; font-variant-ligatures: none }}</style><body>
        <p style="width: 80mm">{name}<br>Weg 2</p>
        <p style="text-align: right; font-weight: bold">{amount}</p>
        <p style="width: 70mm"><b>Preis P<sub>0</sub>:</b> <i></i> {sentence} <b>Ende</b>.</p>
        <p class="formula">P = 9,20 × <span class="fraction"><span>174,94</span><span>{base}
        </span></span></p><h2>{heading}</h2></body></html>"""


def laid_out(html, letterhead=LETTERHEAD):
    with pdf_renderer() as renderer:
        return renderer.write(renderer.lay_out(html, letterhead), letterhead)


def placed_words(pdf):
    """Each word with its left and top edge, in points."""
    command = ["pdftotext", "-bbox", "-", "-"]
    listed = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    found = re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)"[^>]*>([^<]*)', listed)
    return [(word, float(x), float(y)) for x, y, word in found]


def assert_set_alike(pdf, expected):
    words, expected_words = placed_words(pdf), placed_words(expected)
    assert [word for word, *_ in words] == [word for word, *_ in expected_words]
    assert [at for _, *place in words for at in place] == pytest.approx(
        [at for _, *place in expected_words for at in place], abs=0.4
    )


@pytest.fixture
def layouts(monkeypatch):
    """Lists the letters that were laid out in full."""
    forget_stencils()
    laid, cut_from = [], Stencil.cut_from
    monkeypatch.setattr(Stencil, "cut_from", lambda *given: laid.append(given) or cut_from(*given))
    return laid


@pytest.mark.parametrize(
    "change",
    [
        {"name": "Małgorzata Żółć-Şahin İğdır"},
        {"name": "Müller &amp; Söhne &lt;b&gt;(GmbH) \\ ] TJ"},
        {"name": "Олена Шевченко, Ελένη"},
        {"name": "Nguyễn Thị Hồng"},
        {"name": "zwei\n  Zeilen"},
        {"amount": "2,99 €"},
        {"amount": "1.234.567,89 €"},
        {"sentence": SENTENCE.replace("3,3", "7,1")},
        {"sentence": "Es wirkt vor allem der Lohn-Tarifvertrag, der um 12,5 % sank."},
        {"base": "99,5"},
    ],
    ids=str,
)
def test_other_words_stand_where_a_full_layout_would_put_them(layouts, change):
    print_letter(page(), LETTERHEAD)
    pdf = print_letter(page(**change), LETTERHEAD)

    assert len(layouts) == 1
    assert_set_alike(pdf, laid_out(page(**change)))


@pytest.mark.parametrize(
    "change",
    [
        {"name": "Wohnungseigentümergemeinschaft Am Großen Musterberg 1 bis 199"},
        {"name": "Nguye\u0302\u0303n"},
        {"sentence": "Kurz."},
        {"sentence": SENTENCE * 3},
        {"base": "12.345,678"},
        {"heading": "Anlage"},
    ],
    ids=str,
)
def test_words_that_do_not_fit_get_a_layout_of_their_own(layouts, change):
    print_letter(page(), LETTERHEAD)
    pdf = print_letter(page(**change), LETTERHEAD)

    assert len(layouts) == 2
    assert_set_alike(pdf, laid_out(page(**change)))


def test_a_line_that_one_letter_leaves_empty_takes_another_letters_words(layouts):
    short, long = page(name="Erika<br>\u00a0"), page(name="Erika<br>Hinterhaus")

    pdfs = [print_letter(html, LETTERHEAD) for html in (short, long)]

    assert len(layouts) == 1
    assert_set_alike(pdfs[0], laid_out(short))
    assert_set_alike(pdfs[1], laid_out(long))


def test_nothing_of_the_stencils_own_customer_is_left_in_the_file(layouts):
    def streams(pdf):
        with pikepdf.open(BytesIO(pdf)) as opened:
            return opened.pages[0].Contents.read_bytes()

    first = print_letter(page("Xaver Quix"), LETTERHEAD)
    second = print_letter(page("Erika"), LETTERHEAD)

    assert "Quix" not in pdf_text(second)
    before_update = second[: second.index(b"%%EOF") + 6]
    assert (streams(before_update), first.startswith(before_update)) == (b"", True)


def test_a_character_that_no_font_has_stops_only_its_own_letter(layouts):
    print_letter(page(), LETTERHEAD)
    with pytest.raises(Refusal, match="lässt sich nicht drucken"):
        print_letter(page("Mu\U0010fff0ster"), LETTERHEAD)
    assert "Max" in pdf_text(print_letter(page("Max"), LETTERHEAD))


def test_a_letter_keeps_what_makes_it_pdf_a_and_embeds_the_glyphs_of_later_names(layouts):
    print_letter(page(), LETTERHEAD)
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


def picture_of_last_page(pdf):
    last = str(len(pdf_pages(pdf)))
    command = ["pdftoppm", "-gray", "-r", "40", "-f", last, "-"]
    return Image.open(BytesIO(subprocess.run(command, input=pdf, capture_output=True).stdout))


def test_notices_with_terms_of_their_own_each_share_few_layouts(db, layouts):
    version, pick = load_example("musterwaerme"), Random(1)
    occasion = Occasion.of_round(version.rounds.get(effective_on=date(2026, 1, 1)))
    for name in ["Nguyễn", "Шевченко", "Guðmundsdóttir", "Țăranu"] * 3:
        start = date(2023, pick.randint(1, 12), pick.randint(1, 28))
        own = OwnTerms(
            agreed_prices={"arbeitspreis": AgreedPrice(Decimal(pick.randint(80, 120)) / 10, start)},
            base_values={"ap.G": BaseValue(Decimal(pick.randint(950, 1900)).scaleb(-1), start)},
        )
        contract_on(version, customer(last_name=name), starts_on=start, own=own)
    mailing = Mailing(occasion, dated=DATED)
    letters = [mailing.html(composed(each, occasion, mailing)) for each in addressees()]

    pdfs = [print_letter(html, mailing.letterhead) for html in letters]

    assert len(layouts) <= 3
    expected = laid_out(letters[-1], mailing.letterhead)
    assert sorted(pdf_text(pdfs[-1]).split()) == sorted(pdf_text(expected).split())
    charts = ImageChops.difference(*map(picture_of_last_page, [pdfs[-1], expected]))
    assert sum(charts.histogram()[60:]) < 400  # of 155.000 pixels
