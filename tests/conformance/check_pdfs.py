"""Not collected by `make test`, since it needs Java. `.ci/run` names this file."""

import os
import subprocess
from datetime import date
from pathlib import Path

import pytest
from django.core.files.base import ContentFile

from customers.contracts.endings.terminating import cancel_contract
from pricing.models import PriceRound, Supplier, TariffVersion
from quotes.cancellations.letters import issue_confirmation
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.documents.store import read_pdf
from quotes.models import Document
from quotes.notices.bundles import print_file
from quotes.notices.occasions import Occasion
from quotes.offers.decisions import accept_offer
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from quotes.sheets.printouts import Edition, print_determination, print_price_sheet
from tests.examples import TODAY, load_example
from tests.quotes.documents.papers import letter_paper
from tests.quotes.documents.test_rendering import picture
from tests.quotes.notices.helpers import contract_on, customer, finished_run

JAXB = ["jaxb-api", "jaxb-core", "jaxb-runtime", "istack-commons-runtime", "javax.activation"]
ARCHIVABLE, ACCESSIBLE = "3b", "ua1"


@pytest.fixture
def faults(tmp_path):
    """What veraPDF says of the PDFs that do not pass, given by name."""

    def faults(pdfs, standards):
        for name, pdf in pdfs.items():
            (tmp_path / f"{name}.pdf").write_bytes(pdf)
        jars = [os.environ["VERAPDF_JAR"], *(f"/usr/share/java/{name}.jar" for name in JAXB)]
        pairs = [word for name in pdfs for each in standards for word in (each, f"{name}.pdf")]
        driver = Path(__file__).with_name("Validate.java")
        command = ["java", "-XX:TieredStopAtLevel=1", "-cp", ":".join(jars), driver, *pairs]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        lines = done.stdout.splitlines()
        verdicts = [line for line in lines if line.endswith((" passes", " fails"))]
        assert len(verdicts) == len(pdfs) * len(standards), done.stderr
        return "\n".join(line for line in lines if not line.endswith(" passes"))

    return faults


def test_price_sheets_and_determinations_are_archivable_and_accessible(db, faults):
    pdfs = {}
    for code in ("herten", "boeblingen", "schmalegg", "graefelfing", "solar", "musterwaerme"):
        version = load_example(code)
        supplier = version.tariff.supplier
        if code == "herten":
            supplier.logo.save("logo.png", ContentFile(picture((300, 100), "RGBA")))
        if code == "musterwaerme":
            supplier.letter_paper.save("papier.pdf", ContentFile(letter_paper()))
        pdfs[code] = print_price_sheet(Edition.of_version(version, on=version.starts_on)).pdf
        if last := version.rounds.order_by("effective_on").last():
            pdfs[f"{code}-round"] = print_determination(Edition.of_round(last)).pdf
    assert faults(pdfs, [ARCHIVABLE, ACCESSIBLE]) == ""


def offer_accept_and_cancel(tariff, *, by):
    terms = Terms(inputs={"leistung_kw": "15", "verbrauch_kwh": "27000"})
    draft = Draft(customer=customer(), tariff=tariff, priced_on=TODAY, terms=terms)
    offer = issue_offer(offer=create_draft(draft=draft, by=by), by=by, today=TODAY)
    contract = accept_offer(offer=offer, on=TODAY, by=by, today=TODAY).contract
    ending = cancel_contract(contract=contract, received_on=TODAY, ends_on=date(2040, 12, 31))
    issue_confirmation(termination=ending, by=by, today=TODAY)


@pytest.mark.parametrize("has_paper", [False, True])
def test_every_letter_and_the_print_file_are_archivable(user_with, faults, has_paper):
    load_example("musterwaerme")
    if has_paper:
        Supplier.objects.get().letter_paper.save("papier.pdf", ContentFile(letter_paper()))
    else:
        Supplier.objects.get().logo.save("logo.jpg", ContentFile(picture((90, 30), "CMYK", "JPEG")))
    version = TariffVersion.objects.get()
    for name in ("Mustermann", "Nguyễn", "Παπαδόπουλος"):
        contract_on(version, customer(last_name=name))
    last = PriceRound.objects.filter(status="approved").order_by("effective_on").last()
    run = finished_run(Occasion.of_round(last))
    offer_accept_and_cancel(version.tariff, by=user_with("Admin"))
    marked = {"letterhead": Letterhead.of(Supplier.objects.get()), "watermark": "ENTWURF"}
    draft = render_pdf("quotes/documents/specimen.html", marked | {"address": ["Erika"]})

    documents = Document.objects.exclude(kind=Document.Kind.ENCLOSURE)
    others = {Document.Kind.ENCLOSURE, Document.Kind.SHEET, Document.Kind.DETERMINATION}
    assert {document.kind for document in documents} == set(Document.Kind) - others
    pdfs = {f"{document.kind}-{document.pk}": read_pdf(document) for document in documents}
    assert faults(pdfs | {"print-file": print_file(run, 1), "draft": draft}, [ARCHIVABLE]) == ""
