import errno
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from threading import Barrier

import pytest
from django.core.files.storage import FileSystemStorage
from django.db import IntegrityError, connection

from customers.operations import save_customer
from pricing.engine.errors import Refusal
from quotes.documents.store import read_pdf
from quotes.models import Document, Offer
from quotes.offers.decisions import accept_offer
from quotes.offers.drafts import change_draft, discard_draft, duplicate_offer, revise_offer
from quotes.offers.letters import offer as letter
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.offers.drafting import CLEANING, DAY, HOUSE, draft, raise_vat, saved


def at_once(work, offers):
    start = Barrier(len(offers))

    def run(offer):
        start.wait()
        try:
            return str(work(offer))
        except Refusal as refusal:
            return str(refusal)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(offers)) as pool:
        return sorted(pool.map(run, offers))


def test_numbers_count_per_supplier_and_year(issue):
    numbers = [
        issue(saved()),
        issue(saved("graefelfing", HOUSE)),
        issue(saved()),
        issue(saved(), date(2026, 1, 2)),
    ]
    assert list(map(str, numbers)) == ["S-2025-0001", "W-2025-0001", "S-2025-0002", "S-2026-0001"]


def test_clerks_who_issue_at_once_get_one_number_each(transactional_db, issue):
    assert at_once(issue, [saved() for _ in range(4)]) == [
        "S-2025-0001",
        "S-2025-0002",
        "S-2025-0003",
        "S-2025-0004",
    ]


def test_one_draft_issued_twice_at_once_is_issued_once(transactional_db, issue):
    offer = saved()
    assert at_once(issue, [offer, offer]) == [
        "Das Angebot ist schon als S-2025-0001 ausgestellt und bleibt, wie es ist.",
        "S-2025-0001",
    ]
    assert Document.objects.count() == 1


def test_a_failed_render_leaves_no_gap(issue, monkeypatch):
    offer = saved()

    def crash(*args):
        raise MemoryError

    with monkeypatch.context() as patched:
        patched.setattr(letter, "render_pdf", crash)
        with pytest.raises(MemoryError):
            issue(offer)
    assert str(Offer.objects.get()) == "Entwurf"
    assert str(issue(offer)) == "S-2025-0001"


def test_a_full_disk_leaves_no_gap_and_no_file(issue, monkeypatch, settings):
    offer, write = saved(), FileSystemStorage._save

    def run_full(storage, name, content):
        write(storage, name, content)
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(FileSystemStorage, "_save", run_full)
        with pytest.raises(Refusal, match="Speicherplatz"):
            issue(offer)
    assert list(settings.MEDIA_ROOT.rglob("*.pdf")) == []
    assert str(issue(offer)) == "S-2025-0001"


def test_an_issued_offer_stays_as_it_is(issue, clerk):
    offer = issue(saved())
    pdf = read_pdf(offer.document)
    offer.customer.street = "Neuer Weg 9"
    save_customer(customer=offer.customer)
    raise_vat()
    with pytest.raises(Refusal, match="schon als S-2025-0001 ausgestellt"):
        change_draft(offer=offer, draft=draft(), by=clerk, seen=offer.fingerprint)
    with pytest.raises(Refusal, match="nicht löschen"):
        discard_draft(offer=offer)
    assert read_pdf(Offer.objects.get().document) == pdf
    assert "Musterweg 1" in pdf_text(pdf)


def test_the_database_holds_no_issued_offer_without_its_document(db):
    saved()
    with pytest.raises(IntegrityError):
        Offer.objects.update(status="issued", number="S-2025-0001")


def test_a_line_on_request_needs_its_price(issue):
    far = CLEANING | {"entfernung_km": "51"}
    with pytest.raises(Refusal, match="fehlt noch der Preis für „Anfahrt“"):
        issue(saved(inputs=far))
    offer = issue(saved(inputs=far, quoted={"anfahrt": Decimal(200)}))
    assert offer.once_gross.amount == Decimal("4462.54")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"inputs": {"module": "80"}}, "keine feste Position"),
        ({"inputs": {"reinigung": "ja"}}, "Anzahl der Module"),
        ({"head": {"valid_until": date(2025, 5, 31)}}, "Vergangenheit"),
    ],
)
def test_an_unfinished_draft_is_saved_but_not_issued(issue, given, message):
    offer = saved(**given)
    with pytest.raises(Refusal, match=message):
        issue(offer)


def test_prices_that_changed_since_saving_stop_the_issue(issue):
    offer = saved("graefelfing", HOUSE)
    raise_vat()
    with pytest.raises(Refusal, match="Preise geändert"):
        issue(offer)


def test_a_revision_keeps_the_number_and_replaces_the_offer_once_issued(issue, clerk):
    first = issue(saved())
    second = revise_offer(offer=first, by=clerk, today=DAY)
    assert revise_offer(offer=first, by=clerk, today=DAY) == second
    assert Offer.objects.get(pk=first.pk).status == "issued"
    second = issue(second)
    assert "ersetzt unser Angebot S-2025-0001." in pdf_text(read_pdf(second.document))
    assert Offer.objects.get(pk=first.pk).status == "superseded"
    assert [str(second), str(issue(saved()))] == ["S-2025-0001-2", "S-2025-0002"]
    with pytest.raises(Refusal, match="schon ersetzt"):
        accept_offer(offer=first, on=DAY)


def test_a_revision_of_an_offer_accepted_meanwhile_is_not_issued(issue, clerk):
    first = issue(saved())
    second = revise_offer(offer=first, by=clerk, today=DAY)
    accept_offer(offer=first, on=DAY)
    with pytest.raises(Refusal, match="S-2025-0001 ist schon angenommen"):
        issue(second)


def test_a_duplicate_is_a_new_draft_at_todays_prices(issue, clerk):
    copy = duplicate_offer(offer=issue(saved()), by=clerk, today=date(2025, 9, 1))
    assert (str(copy), copy.priced_on, copy.valid_until) == ("Entwurf", date(2025, 9, 1), None)
    assert copy.once_gross.amount == Decimal("4302.54")
