"""WeasyPrint with our stylesheet and typeface. Reach it through `rendering.pdf_renderer`."""

from pathlib import Path
from typing import Any

from django.conf import settings
from weasyprint import CSS, HTML, Document
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from quotes.documents.letterhead import Letterhead

ASSETS = {f"asset:{path.name}": path for path in (Path(__file__).parent / "assets").iterdir()}
PDF_VARIANT = "pdf/a-3b"


class AssetFetcher(URLFetcher):
    """This fetcher serves the bundled assets and one logo, and opens nothing else."""

    def __init__(self, letterhead: Letterhead | None = None) -> None:
        # The base class would set up HTTP and TLS, which takes longer than laying out a page.
        self._fail_on_errors = False
        self.letterhead = letterhead

    def fetch(self, url: str, headers: object = None) -> URLFetcherResponse:
        if url in ASSETS:
            return URLFetcherResponse(url, ASSETS[url].read_bytes())
        if self.letterhead and url == self.letterhead.logo_url:
            return URLFetcherResponse(url, self.letterhead.logo)
        raise ValueError(f"Not an asset: {url}")


class PdfRenderer:
    """The renderer loads the fonts and parses the stylesheet once for all documents."""

    def __init__(self) -> None:
        self.fonts = FontConfiguration()
        sources = [settings.BASE_DIR / "static/shell/formula.css", ASSETS["asset:print.css"]]
        self.stylesheet = CSS(
            string="".join(source.read_text(encoding="utf-8") for source in sources),
            font_config=self.fonts,
            url_fetcher=AssetFetcher(),
        )

    def lay_out(self, html: str, letterhead: Letterhead) -> Document:
        page = HTML(string=html, url_fetcher=AssetFetcher(letterhead))
        return page.render(self.fonts, stylesheets=[self.stylesheet], pdf_variant=PDF_VARIANT)

    def write(self, document: Document, **options: Any) -> bytes:
        return document.write_pdf(pdf_variant=PDF_VARIANT, **options)
