from datetime import date, timedelta
from decimal import Decimal
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from customers.models import ContractState
from pricing.engine.adjustment import Waiver
from pricing.engine.errors import Refusal
from pricing.rounds.operations import approve_round, calculate_round
from quotes.documents.store import read_pdf
from quotes.models import Delivery, Document, NoticeRun
from quotes.notices import bundles, issuing
from quotes.notices.occasions import Occasion
from quotes.notices.progress import progress_of, runs_under_way, runs_with_failures
from quotes.notices.runs import advance_run, post_undelivered
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_pages, pdf_text
from tests.quotes.notices.helpers import (
    contract_on,
    customer,
    finished_run,
    mail_customer,
    started_run,
    work_off,
)


def progress(run):
    run.refresh_from_db()
    return progress_of(run, now=timezone.now())


def resume(run):
    started_run(Occasion.of_run(run))
    work_off()


def draft_correction(version):
    waivers = {"arbeitspreis": Waiver(price=Decimal("4.80"), reason="Beschluss")}
    return calculate_round(
        version=version, on=date(2021, 7, 1), by=None, waivers=waivers, reason="Nachlass"
    )


def test_each_running_contract_gets_one_notice_however_often_one_clicks(herten, vat_2024):
    erika = customer()
    running = [contract_on(herten, erika), contract_on(herten, erika, ends_on=vat_2024.on)]
    contract_on(herten, ends_on=date(2024, 3, 31))
    contract_on(herten, starts_on=date(2024, 4, 2))

    run = started_run(vat_2024)
    assert started_run(vat_2024) == run
    assert list(runs_under_way()) == [run]
    resume(run)
    resume(run)

    assert not runs_under_way()
    assert Document.objects.count() == 2
    for contract, document in zip(running, erika.documents.order_by("pk"), strict=True):
        assert document.title == f"Preismitteilung zum 01.04.2024, Vertrag {contract.number}"
        assert f"Vertrag {contract.number}" in pdf_text(read_pdf(document))
        assert document.data["costs"]["gross"]["new"] == "2293.88"


def test_a_run_needs_an_approved_round_and_a_contract(herten, herten_2021):
    with pytest.raises(Refusal, match="nichts mitzuteilen"):
        started_run(herten_2021)
    contract_on(herten)
    with pytest.raises(Refusal, match="erst nach der Freigabe"):
        started_run(Occasion.of_round(draft_correction(herten)))
    with pytest.raises(Refusal, match="gibt es eine Preisanpassung"):
        started_run(Occasion(version=herten, on=date(2020, 7, 1)))
    assert not NoticeRun.objects.exists()


def test_a_failed_contract_is_listed_and_made_up_for_in_a_print_file_of_its_own(herten, vat_2024):
    broken, _ = contract_on(herten), contract_on(herten)
    states = ContractState.objects.filter(contract=broken)
    inputs = states.get().inputs
    states.update(inputs=inputs | {"verbrauch_kwh": "viel"})

    run = finished_run(vat_2024)

    assert "„viel“ ist keine Zahl" in broken.notices.get().error
    assert (progress(run).issued, progress(run).failed) == (1, 1)
    assert runs_with_failures(since=run.started_at) == [run]

    states.update(inputs=inputs)
    contract_on(herten)
    resume(run)

    assert progress(run).print_files == [(1, 1), (2, 2)]
    assert runs_with_failures(since=run.started_at) == []


def test_a_price_on_request_fails_its_contract_rather_than_leaving_a_gap(db):
    version = load_example("musterwaerme")
    version.components.get(code="messpreis").rows.filter(up_to=None).update(up_to=100)
    contract = contract_on(version, inputs={"leistung_kw": "200"})

    finished_run(Occasion.of_round(version.rounds.last()))

    assert "keinen Preis (auf Anfrage)" in contract.notices.get().error


def test_a_storage_that_cannot_be_written_issues_nothing_and_says_so(herten, vat_2024, settings):
    contract = contract_on(herten)
    settings.MEDIA_ROOT.mkdir(parents=True, exist_ok=True)
    (obstacle := settings.MEDIA_ROOT / "documents").touch()

    run = finished_run(vat_2024)
    assert "Speicherplatz" in contract.notices.get().error
    assert not Document.objects.exists()

    obstacle.unlink()
    resume(run)
    assert Document.objects.count() == 1


def test_a_correction_stops_the_run_that_it_replaces(herten, herten_2021, user_with):
    contract = contract_on(herten)
    run = started_run(herten_2021)
    correction = approve_round(price_round=draft_correction(herten), by=user_with("Freigabe"))

    finished_run(Occasion.of_round(correction))

    assert "durch eine Korrektur ersetzt" in run.notices.get().error
    assert contract.customer.documents.get().title.startswith("Preismitteilung")


def test_a_step_that_runs_out_of_time_leaves_the_rest_to_the_next(herten, vat_2024, monkeypatch):
    monkeypatch.setattr(issuing, "STEP_SECONDS", 0)
    for _ in range(3):
        contract_on(herten)
    run = started_run(vat_2024)

    work_off(most=1)
    assert (progress(run).issued, progress(run).is_stalled) == (1, False)
    assert progress_of(run, now=timezone.now() + timedelta(minutes=2)).is_stalled

    work_off()
    assert progress(run).print_files == [(1, 3)]


def test_mails_have_a_status_each_and_only_failed_ones_are_sent_again(herten, vat_2024, mailbox):
    mailbox.refuse.add("max@example.org")
    for who in [mail_customer("erika@example.org"), mail_customer("max@example.org"), customer()]:
        contract_on(herten, who)

    run = finished_run(vat_2024)

    assert dict(Delivery.objects.values_list("recipient", "status")) == {
        "erika@example.org": "sent",
        "max@example.org": "failed",
    }
    assert progress(run).print_files == [(1, 1)]
    (message,) = mailbox.messages
    assert "Ihre Preise ab dem 01.04.2024" in message.get_body().get_content()
    assert "2.293,88 €" in pdf_text(next(message.iter_attachments()).get_content())

    mailbox.refuse.clear()
    resume(run)
    assert mailbox.recipients == ["erika@example.org", "max@example.org"]


def test_a_mail_cut_off_by_a_crash_is_flagged_and_can_go_by_post(herten, vat_2024, mailbox):
    contract_on(herten, mail_customer("erika@example.org"))
    run = started_run(vat_2024)
    work_off(most=1)
    Delivery.objects.update(status="sending", changed_at=timezone.now() - timedelta(minutes=6))

    advance_run.call(run.pk)
    resume(run)

    assert Delivery.objects.get().status == "unknown"
    assert mailbox.messages == []
    assert runs_with_failures(since=run.started_at) == [run]
    assert [post_undelivered(run=run), post_undelivered(run=run)] == [1, 0]
    assert (progress(run).print_files, progress(run).undelivered) == ([(1, 1)], 0)


def test_without_a_mail_server_everyone_is_served_by_post(herten, vat_2024):
    contract_on(herten, mail_customer("erika@example.org"))

    assert progress(finished_run(vat_2024)).print_files == [(1, 1)]


def test_each_letter_starts_on_a_fresh_sheet_of_a_print_file(db, monkeypatch):
    monkeypatch.setattr(bundles, "LETTERS_PER_FILE", 3)
    version = load_example("boeblingen")  # its letters have three pages
    for name, postcode in [
        ("Vier", "40000"),
        ("Eins", "10000"),
        ("Три", "30000"),
        ("Żwei", "20000"),
    ]:
        contract_on(version, customer(last_name=name, postcode=postcode))
    run = finished_run(Occasion.of_round(version.rounds.get(effective_on=date(2024, 7, 1))))

    pages = pdf_pages(bundles.print_file(run, 1))

    assert progress(run).print_files == [(1, 3), (2, 1)]
    assert len(pages) == 12
    assert pages[3::4] == ["", "", ""]
    for first, name in zip(pages[::4], ["Eins", "Żwei", "Три"], strict=True):
        assert f"Sehr geehrte Frau {name}," in first


def test_the_zip_holds_each_letter_as_it_was_issued_and_names_a_lost_one(herten, vat_2024):
    for number in ["A/1", "A 1", "B"]:
        contract_on(herten, number=number)
    run = finished_run(vat_2024)
    first, second, lost = Document.objects.order_by("pk")
    default_storage.delete(lost.path)

    archive = ZipFile(BytesIO(b"".join(bundles.zipped(run))))

    assert {name: archive.read(name) for name in archive.namelist()[:2]} == {
        "Preismitteilung_zum_01.04.2024_Vertrag_A_1.pdf": read_pdf(first),
        f"{second.pk}_Preismitteilung_zum_01.04.2024_Vertrag_A_1.pdf": read_pdf(second),
    }
    assert "Vertrag B“ fehlt" in archive.read("FEHLENDE_DATEIEN.txt").decode()
