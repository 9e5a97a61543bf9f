"""The public page as files, for a supplier whose Tarifwerk is not on the internet."""

from datetime import date
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings

from pricing.engine.errors import Refusal
from pricing.models import Tariff
from quotes.public.facts import facts_of
from quotes.public.page import determination_on, public_page
from quotes.public.pages import STYLESHEETS, Site


def static_files(tariff: Tariff, *, today: date) -> dict[str, bytes]:
    """Return each file by its name. They lie in one folder and link to each other."""
    page, site = public_page(tariff, today=today), Site(tariff, is_static=True)
    if page is None:
        raise Refusal(f"Der Tarif „{tariff}“ ist noch nicht veröffentlicht.")
    files = {site.home: site.prices_html(page, facts_of(tariff)).encode()}
    for step in page.history.steps:
        if determination := determination_on(tariff, step.on):
            html = site.determination_html(determination)
            files[site.link_to_determination(step.on)] = html.encode()
    for name, source in zip(site.stylesheets, STYLESHEETS, strict=True):
        files[name] = (settings.BASE_DIR / "static" / source).read_bytes()
    return files


def zipped(files: dict[str, bytes]) -> bytes:
    """Return the files as one archive."""
    with ZipFile(archive := BytesIO(), "w", ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return archive.getvalue()
