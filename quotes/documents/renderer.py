"""WeasyPrint with our stylesheet and typeface. Reach it through `rendering.pdf_renderer`."""

from base64 import b64decode
from itertools import chain, filterfalse
from pathlib import Path

from django.conf import settings
from weasyprint import CSS, HTML, Document
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from pricing.engine.errors import Refusal, quoted
from quotes.documents.letterhead import Letterhead
from quotes.documents.page_filling import REMEDIES, has_nearly_empty_page
from quotes.documents.table_widths import BREAK_WORDS, has_too_wide_table
from quotes.documents.underlay import on_paper

ASSETS = {f"asset:{path.name}": path for path in (Path(__file__).parent / "assets").iterdir()}
SHEET_RULES = Path(__file__).parents[1] / "sheets" / "sheet.css"
PDF_VARIANT = "pdf/a-3b"
INLINE_PNG = "data:image/png;base64,"


class AssetFetcher(URLFetcher):
    """This fetcher serves the bundled assets, one logo and inline pictures, and opens nothing."""

    def __init__(self, letterhead: Letterhead | None = None) -> None:
        # The base class would set up HTTP and TLS, which takes longer than laying out a page.
        self._fail_on_errors = False
        self.letterhead = letterhead

    def fetch(self, url: str, headers: object = None) -> URLFetcherResponse:
        if url in ASSETS:
            return URLFetcherResponse(url, ASSETS[url].read_bytes())
        if self.letterhead and url == self.letterhead.logo_url:
            return URLFetcherResponse(url, self.letterhead.logo)
        if url.startswith(INLINE_PNG):
            return URLFetcherResponse(url, b64decode(url.removeprefix(INLINE_PNG)))
        raise ValueError(f"Not an asset: {url}")


class PdfRenderer:
    """The renderer loads the fonts and parses the stylesheet once for all documents."""

    def __init__(self) -> None:
        self.fonts = FontConfiguration()
        sources = [
            settings.BASE_DIR / "static/shell/formula.css",
            ASSETS["asset:print.css"],
            SHEET_RULES,
        ]
        self.stylesheet = CSS(
            string="".join(source.read_text(encoding="utf-8") for source in sources),
            font_config=self.fonts,
            url_fetcher=AssetFetcher(),
        )
        self.remedies = [CSS(string=rules) for rules in REMEDIES]
        self.break_words = CSS(string=BREAK_WORDS)

    def lay_out(self, html: str, letterhead: Letterhead) -> Document:
        """Break the HTML into pages, of which none is nearly empty if that can be helped."""
        page = HTML(string=html, url_fetcher=AssetFetcher(letterhead))
        stylesheets = [self.stylesheet]

        def paged(*more_rules: CSS) -> Document:
            rules = [*stylesheets, *more_rules]
            return page.render(self.fonts, stylesheets=rules, pdf_variant=PDF_VARIANT)

        plain = paged()
        if has_too_wide_table(plain):
            stylesheets.append(self.break_words)
            plain = paged()
        attempts = chain([plain], map(paged, self.remedies))
        return next(filterfalse(has_nearly_empty_page, attempts), plain)

    def write(self, document: Document, letterhead: Letterhead) -> bytes:
        """Return the PDF. One with `<meta name="accessible">` is tagged, and PDF/UA-1 too."""
        is_accessible = "accessible" in document.metadata.custom
        if is_accessible:
            _declare_accessible(document)
        pdf: bytes = document.write_pdf(pdf_variant=PDF_VARIANT, pdf_tags=is_accessible)
        _refuse_missing_characters(document)
        return on_paper(pdf, letterhead.paper) if letterhead.paper else pdf


def _declare_accessible(document: Document) -> None:
    """WeasyPrint declares one standard at a time, so the second is added to its metadata."""
    describe = document.metadata.generate_rdf_metadata
    declaration = ASSETS["asset:accessible.xmp"].read_bytes()
    document.metadata.generate_rdf_metadata = lambda *standard: describe(*standard).replace(
        b"</rdf:RDF>", declaration + b"</rdf:RDF>"
    )


def _refuse_missing_characters(document: Document) -> None:
    missing = [chr(code) for font in document.fonts.values() for code in font.missing]
    if not missing:
        return
    texts = (
        getattr(box, "text", "")
        for page in document.pages
        for box in page._page_box.descendants(placeholders=True)
    )
    place = next((f" in {quoted(text.strip())}" for text in texts if missing[0] in text), "")
    raise Refusal(
        f"Das Zeichen U+{ord(missing[0]):04X}{place} lässt sich nicht drucken, da keine Schrift "
        "es enthält. Bitte ersetzen Sie es, etwa durch lateinische Buchstaben."
    )
