"""The same complete letters, each laid out from scratch."""

import resource
import shutil
import subprocess
import time
from dataclasses import dataclass

from django.conf import settings
from django.utils import timezone

from pricing.engine.contracts.due import ToldRecord
from quotes.notices.letters import Mailing, addressees
from quotes.notices.stencils import print_letter
from tests.benchmark import data
from tests.benchmark.processes import cpu_seconds
from tests.quotes.documents.pdfs import pdf_pages

SAMPLE = 10
BATCH = 100  # for LibreOffice, whose start varies by as much as three letters take
BASELINE = "baseline: HTML(...).write_pdf()"


@dataclass(frozen=True)
class Timing:
    """Per letter."""

    seconds: float
    cpu_seconds: float


def measure_rivals():
    """Their timings by name, and the number of pages of a letter."""
    # Imported here, since other processes would inherit its memory from the one that starts them.
    from weasyprint import HTML

    from quotes.documents.renderer import ASSETS, PDF_VARIANT, AssetFetcher, PdfRenderer

    mailing = Mailing(data.occasion(), dated=timezone.localdate())
    contracts = addressees().order_by("pk")[:BATCH]
    letters = [
        mailing.html(mailing.compose(contract, _as_due(mailing, contract)))
        for contract in contracts
    ]
    renderer, fetcher = PdfRenderer(), AssetFetcher(mailing.letterhead)

    def weasyprint(html):
        return HTML(string=html, url_fetcher=fetcher).write_pdf(
            font_config=renderer.fonts, stylesheets=[renderer.stylesheet], pdf_variant=PDF_VARIANT
        )

    pages = pdf_pages(weasyprint(letters[0]))  # this also warms it up
    if _characters(pages) != _characters(pdf_pages(print_letter(letters[0], mailing.letterhead))):
        raise RuntimeError("The baseline's letter is not the one that the run prints.")
    timings = {BASELINE: _timed(lambda: list(map(weasyprint, letters[:SAMPLE])), SAMPLE)}
    files = _standalone(letters, ASSETS)
    if office := shutil.which("soffice"):
        timings["LibreOffice, one batch, less its start"] = _libreoffice(office, files)
    if webkit := shutil.which("wkhtmltopdf"):
        timings["wkhtmltopdf"] = _wkhtmltopdf(webkit, files[:SAMPLE])
    return timings, len(pages)


def _as_due(mailing, contract):
    """The letter that the run has issued, as it was due before."""
    record = mailing.timelines.record_of(contract)
    untold = [told for told in record.entries if told.on < data.ROUND]
    return ToldRecord(record.timeline, untold).due_on(data.ROUND)


def _characters(pages):
    """Sorted, since a stencil draws a chart's labels at another point of the page's text."""
    return [sorted("".join(page.split())) for page in pages]


def _standalone(letters, assets):
    """HTML files that hold the stylesheet, with the fonts beside them."""
    folder = settings.HOME / "rivals"
    folder.mkdir()
    for asset in assets.values():
        shutil.copy(asset, folder)
    sheets = [settings.BASE_DIR / "static/shell/formula.css", assets["asset:print.css"]]
    css = "".join(sheet.read_text("utf-8") for sheet in sheets).replace("asset:", "")
    files = [folder / f"{number}.html" for number in range(len(letters))]
    for file, html in zip(files, letters, strict=True):
        file.write_text(html.replace("</title>", f"</title><style>{css}</style>", 1), "utf-8")
    return files


def _libreoffice(program, files):
    folder = files[0].parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"

    def convert(batch):
        options = [profile, "--headless", "--convert-to", "pdf", "--outdir", folder]
        _convert([program, *options, *batch], batch)

    convert(files[:1])  # creates its profile
    one, all_ = (_timed(lambda b=batch: convert(b), len(files) - 1) for batch in (files[:1], files))
    return Timing(all_.seconds - one.seconds, all_.cpu_seconds - one.cpu_seconds)


def _wkhtmltopdf(program, files):
    def convert():
        for file in files:
            options = ["--quiet", "--allow", file.parent]
            _convert([program, *options, file, file.with_suffix(".pdf")], [file])

    return _timed(convert, len(files))


def _convert(command, files):
    subprocess.run(command, check=True, capture_output=True)
    for file in files:
        file.with_suffix(".pdf").unlink()  # which fails if it was not written


def _timed(work, letters):
    def cpu():
        everyone = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        return sum(cpu_seconds(resource.getrusage(who)) for who in everyone)

    started, used = time.perf_counter(), cpu()
    work()
    return Timing((time.perf_counter() - started) / letters, (cpu() - used) / letters)
