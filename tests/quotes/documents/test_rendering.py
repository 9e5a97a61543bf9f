import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from io import BytesIO

import pikepdf
import pytest
from django.core.files.base import ContentFile
from django.template import engines
from django.template.loader import render_to_string
from PIL import Image

from pricing.engine.errors import Refusal
from pricing.suppliers.paper import check_paper
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import pdf_renderer, render_pdf
from tests.quotes.documents.papers import letter_paper
from tests.quotes.documents.pdfs import pdf_pages, pdf_text

LETTERHEAD = Letterhead(name="Musterwärme", street="Weg 1", postcode="12345", city="Musterstadt")
PIXELS_PER_MM = 96 / 25.4


def specimen(**changes):
    return {"letterhead": LETTERHEAD, "address": ["Erika"], "today": date(2021, 7, 1)} | changes


def print_letter(content, letterhead=LETTERHEAD, **context):
    source = (
        '{% extends "quotes/documents/letter.html" %}{% block content %}'
        + content
        + "{% endblock %}"
    )
    html = engines["django"].from_string(source).render(specimen(letterhead=letterhead, **context))
    with pdf_renderer() as renderer:
        return renderer.write(renderer.lay_out(html, letterhead), letterhead)


def picture(size, mode="RGB", kind="PNG"):
    file = BytesIO()
    Image.effect_noise(size, 60).convert(mode).save(file, kind)
    return file.getvalue()


def images_in(pdf):
    with pikepdf.open(BytesIO(pdf)) as opened:
        streams = (item for item in opened.objects if isinstance(item, pikepdf.Stream))
        return sum(stream.get("/Subtype") == "/Image" for stream in streams)


def test_european_names_and_signs_print_in_the_bundled_typeface_as_pdf_a():
    address = ["Żaneta Łęcka", "İpek Şağlı", "Jiří Dvořák Țărâș", "Nguyễn Ελένη Ольга", "m³ × € L₀"]
    pdf = render_pdf("quotes/documents/specimen.html", specimen(address=address))

    assert " ".join(address) in pdf_text(pdf)
    with pikepdf.open(BytesIO(pdf)) as opened:
        used = list(opened.pages[0].Resources.Font.values())
        fonts = {str(font.BaseFont)[8:] for font in used}
        assert all("/FontFile2" in font.DescendantFonts[0].FontDescriptor for font in used)
        assert opened.Root.OutputIntents[0].DestOutputProfile.N == 3
        assert opened.open_metadata().pdfa_status == "3B"
    assert fonts == {"Tarifwerk-Sans", "Tarifwerk-Sans-Bold"}


def test_markup_in_a_name_prints_as_text():
    name = "<b>{{ today }}</b> & Co"
    context = specimen(address=[name], letterhead=replace(LETTERHEAD, name="<i>Werk</i>"))
    text = pdf_text(render_pdf("quotes/documents/specimen.html", context))
    assert name in text
    assert "<i>Werk</i>" in text


def test_every_page_has_its_number_the_table_head_and_the_watermark():
    rows = "<tr><td>Anfang<br>Mitte<br>Ende</td></tr>" * 20
    table = f"<table><thead><tr><th>Leistung</th></tr></thead>{rows}</table>"
    pages = pdf_pages(print_letter(table, watermark="ENTWURF"))

    assert len(pages) == 2
    for number, page in enumerate(pages, 1):
        assert f"Seite {number} von 2" in page
        assert "Leistung" in page
        assert "ENTWURF" in page
        assert page.count("Anfang") == page.count("Ende")


@pytest.mark.parametrize("cells", [["W" * 200, "1,00"], ["Wärmeübergabestation"] * 9])
def test_words_that_do_not_fit_side_by_side_are_broken_and_stay_on_the_page(cells):
    row = "".join(f"<td>{cell}</td>" for cell in cells)
    pdf = print_letter(f"<table><tr>{row}</tr></table>")

    listing = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True)
    right_edges = map(float, re.findall(rb'xMax="([\d.]+)"', listing.stdout))
    assert max(right_edges) / 72 * 25.4 < 191
    assert "".join(cells) in pdf_text(pdf).replace(" ", "")


@pytest.mark.parametrize("words", [1, 12, 24])
def test_the_address_stays_in_the_window_of_the_envelope(words):
    address = ["Hausverwaltung " * words, "Frau Erika Mustermann", "Weg 2", "12345 Musterstadt"]
    html = render_to_string("quotes/documents/specimen.html", specimen(address=address))
    with pdf_renderer() as renderer:
        boxes = renderer.lay_out(html, LETTERHEAD).pages[0]._page_box.descendants(placeholders=True)
        divs = (box for box in boxes if box.element_tag == "div")
        box = next(div for div in divs if "address" in div.element.get("class", "").split())
        left, top = box.position_x / PIXELS_PER_MM, box.position_y / PIXELS_PER_MM
        height = box.height / PIXELS_PER_MM
    assert (round(left, 1), round(top, 1)) == (25, 62.7)
    assert top + height <= 90


def test_the_renderer_opens_no_file_and_no_connection(tmp_path):
    (tmp_path / "own.png").write_bytes(picture((4, 4)))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        urls = [
            (tmp_path / "own.png").as_uri(),
            f"asset:{tmp_path}/own.png",
            f"http://127.0.0.1:{server.getsockname()[1]}/own.png",
        ]
        pdf = print_letter("".join(f'<img src="{url}">' for url in urls))
        with pytest.raises(BlockingIOError):
            server.accept()
    assert images_in(pdf) == 0


def test_threads_print_at_once_without_mixing_up_letters():
    def letter_to(name):
        return render_pdf("quotes/documents/specimen.html", specimen(address=[name]))

    names = [f"Kundin {number}" for number in range(6)]
    with ThreadPoolExecutor(3) as threads:
        letters = list(threads.map(letter_to, names))
    assert all(name in pdf_text(pdf) for name, pdf in zip(names, letters, strict=True))


def test_a_huge_cmyk_logo_makes_a_small_letter(supplier):
    supplier.logo.save("logo.jpg", ContentFile(picture((3000, 1000), "CMYK", "JPEG")))
    pdf = render_pdf("quotes/documents/specimen.html", specimen(letterhead=Letterhead.of(supplier)))

    assert images_in(pdf) == 1
    assert len(pdf) < 100_000
    assert "IBAN DE02 1203 0000 0000 2020 51" in pdf_text(pdf)


def test_a_logo_with_16_bit_greys_keeps_its_shades(supplier):
    logo, file = Image.new("I;16", (4, 1)), BytesIO()
    logo.putdata([0, 0x4000, 0x8000, 0x1234])
    logo.save(file, "PNG", transparency=0x1234)
    supplier.logo.save("logo.png", ContentFile(file.getvalue()))
    printed = Image.open(BytesIO(Letterhead.of(supplier).logo))
    assert list(printed.convert("L").tobytes()) == [0, 64, 128, 255]


def test_an_unreadable_logo_is_named(supplier):
    supplier.logo.save("logo.png", ContentFile(b"kein Bild"))
    with pytest.raises(Refusal, match="Logo von „Wärme & Söhne"):
        Letterhead.of(supplier)


def test_without_pango_the_message_names_the_command(tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    script = "from quotes.documents.rendering import pdf_renderer; pdf_renderer().__enter__()"
    run = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert "Für PDFs fehlt die Bibliothek Pango" in run.stderr
    assert "install" in run.stderr.splitlines()[-1].split()


def colour_at(pdf, page, x_mm, y_mm):
    command = ["pdftoppm", "-r", "25.4", "-f", str(page), "-l", str(page), "-"]
    image = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout
    return Image.open(BytesIO(image)).getpixel((x_mm, y_mm))


def test_own_letter_paper_lies_under_the_pages_and_replaces_our_letterhead():
    own = replace(LETTERHEAD, paper=letter_paper(), is_preprinted=True, iban="DE02 1203")
    pdf = print_letter("<p>Zeile</p>" * 100, letterhead=own)

    tops = [colour_at(pdf, page, 100, 5) for page in (1, 2, 3)]
    assert [(red < 99, green < 99) for red, green, _ in tops] == [(1, 0), (0, 1), (0, 1)]
    assert "DE02" not in pdf_text(pdf)
    assert "DE02" in pdf_text(print_letter("", letterhead=replace(own, is_preprinted=False)))


@pytest.mark.parametrize(
    ("paper", "message"),
    [
        ({"size": (841.89, 595.28)}, "Seite 1 misst 297 × 210 mm"),
        ({"pages": 3}, "hat 3 Seiten"),
        ({"font": "/Helvetica"}, "„Helvetica“ ist nicht eingebettet"),
    ],
)
def test_unfit_letter_paper_is_refused(paper, message):
    with pytest.raises(Refusal, match=message):
        check_paper(letter_paper(**paper))


def test_a_watermark_shows_through_a_filled_box():
    box = '<div style="height: 150mm; background: #fff"></div>'
    pdf = print_letter(box, watermark="MMMM")
    assert min(colour_at(pdf, 1, x, 140)[0] for x in range(95, 120, 4)) < 245


@pytest.mark.parametrize("lines", [22, 23, 24, 25, 26, 27])
def test_no_letter_ends_on_a_nearly_empty_page(lines):
    pages = pdf_pages(print_letter("<p>Zeile</p>" * lines))
    assert sum(page.count("Zeile") for page in pages) == lines
    assert pages[-1].count("Zeile") >= 6


def test_a_character_that_no_font_has_stops_the_letter():
    with pytest.raises(Refusal, match=r"U\+10FFF0 in „Frau Mu.*ster“ lässt sich nicht drucken"):
        print_letter("", address=["Frau Mu\U0010fff0ster"])
    assert "Erika" in pdf_text(print_letter(""))
