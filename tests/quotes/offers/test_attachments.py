import re
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from pricing.engine.errors import Refusal
from quotes.documents.store import read_pdf
from quotes.models import Document, Offer, OfferUpload, StandingAttachment
from quotes.offers.attachments import enclosing
from quotes.offers.attachments.uploads import drop_unclaimed_uploads, receive_upload
from quotes.offers.drafts import discard_draft, draft_of, duplicate_offer, revise_offer
from quotes.offers.editor.form_data import data_of
from tests.quotes.documents.pdfs import blank_pdf, pdf_text
from tests.quotes.offers.drafting import DAY, HOUSE, draft, saved, shown, variant

TERMS, PLAN = blank_pdf(500), blank_pdf(600)


def standing(title, tariff, *, for_all=False, pdf=TERMS):
    return StandingAttachment.objects.create(
        title=title,
        supplier=tariff.supplier,
        tariff=None if for_all else tariff,
        file=ContentFile(pdf, name="anlage.pdf") if pdf else "",
        is_price_sheet=not pdf,
    )


def plan():
    return receive_upload(pdf=PLAN, title="Lageplan", now=timezone.now())


def test_attachments_are_frozen_with_the_offer_and_mailed_with_it(client_as, issue, mailbox):
    tariff = draft().tariff
    terms = standing("AGB", tariff, for_all=True)
    standing("Preisblatt", tariff, pdf=None)
    offer = issue(saved(head={"uploads": (plan(),)}))
    terms.file.save("neu.pdf", ContentFile(blank_pdf(700)))
    assert "Beigefügt Lageplan AGB Preisblatt" in pdf_text(read_pdf(offer.document))

    mail = {
        "recipient": "erika@example.org",
        "bcc": "akte@example.org",
        "subject": "S",
        "body": "T",
        "even_if_outdated": "on",  # it has expired by now
    }
    client_as("Vertrieb").post(offer.get_absolute_url(), mail)
    sent = {a.get_filename(): a.get_content() for a in mailbox.messages[0].iter_attachments()}
    assert "01.06.2025" in pdf_text(sent.pop("Preisblatt_zu_S-2025-0001.pdf"))
    assert sent == {
        "Angebot_S-2025-0001.pdf": read_pdf(offer.document),
        "Lageplan_zu_S-2025-0001.pdf": PLAN,
        "AGB_zu_S-2025-0001.pdf": TERMS,
    }
    assert offer.document.deliveries.get().bcc == ["akte@example.org"]


def test_each_variants_tariff_brings_its_attachments_once(db):
    first, second = draft("graefelfing").tariff, draft("schmalegg").tariff
    standing("AGB", first, for_all=True)
    standing("TAB", second)
    standing("Solar", draft().tariff, for_all=True)
    sheets = standing("Preisblatt", first, for_all=True, pdf=None)
    standing("Preise", first, pdf=None)

    def titles(**head):
        return [each.title for each in draft("graefelfing", HOUSE, head=head).enclosures]

    assert titles() == ["AGB", "Preisblatt"]
    assert titles(omitted_attachments=(sheets.pk,)) == ["AGB", "Preise"]
    assert titles(alternatives=(variant("schmalegg"), variant("graefelfing"))) == [
        "AGB",
        "TAB",
        f"Preisblatt {first}",
        f"Preisblatt {second}",
    ]


def test_an_upload_survives_an_error_and_a_standing_one_can_be_left_out(client_as):
    client, offer = client_as("Vertrieb"), saved()
    terms, url = standing("AGB", offer.tariff), f"/angebote/{offer.pk}/bearbeiten/"
    page = data_of(offer) | {f"enclose-{terms.pk}": "nein"}
    chosen = {"new_upload": SimpleUploadedFile("Plan Süd.pdf", PLAN), "valid_until": "bald"}
    (row,) = re.findall(r'name="(upload-[^"]+-title)"', client.post(url, page | chosen).text)
    client.post(url, page | {row: "Lageplan"})
    (enclosure,) = draft_of(Offer.objects.get()).enclosures
    assert (enclosure.title, enclosure.read()) == ("Lageplan", PLAN)
    assert client.get(OfferUpload.objects.get().get_absolute_url()).content == PLAN

    client.post(url, data_of(Offer.objects.get()) | {row.replace("title", "removed"): "ja"})
    assert not OfferUpload.objects.exists()


def test_a_file_that_is_no_pdf_is_named_and_stops_the_save(client_as):
    offer, word = saved(), SimpleUploadedFile("Plan.pdf", b"Kein PDF")
    url = f"/angebote/{offer.pk}/bearbeiten/"
    page = shown(client_as("Vertrieb").post(url, data_of(offer) | {"new_upload": word}))
    assert "„Plan.pdf“: Das ist keine Datei der Art PDF." in page
    assert (Offer.objects.get().save_count, OfferUpload.objects.count()) == (1, 0)


def test_a_revision_keeps_the_uploads_and_a_copy_does_not(issue, clerk, unprinted):
    first = issue(saved(head={"uploads": (plan(),)}))
    second = revise_offer(offer=first, by=clerk, today=DAY)
    assert [each.read() for each in draft_of(second).enclosures] == [PLAN]
    assert draft_of(duplicate_offer(offer=first, by=clerk, today=DAY)).enclosures == []
    discard_draft(offer=second)
    plan()
    drop_unclaimed_uploads(now=timezone.now() + timedelta(days=2))
    assert OfferUpload.objects.get().offer == first


def test_a_lost_or_too_large_attachment_stops_the_issue_whole(issue, unprinted, monkeypatch):
    offer = saved()
    terms = standing("AGB", offer.tariff)
    with monkeypatch.context() as patched:
        patched.setattr(enclosing, "MAX_MEGABYTES_TOGETHER", 0)
        with pytest.raises(Refusal, match="zusammen größer als"):
            issue(offer)
    terms.file.storage.delete(terms.file.name)
    with pytest.raises(Refusal, match="Anlage „AGB“ fehlt"):
        issue(offer)
    assert not Document.objects.exists()
    terms.delete()
    assert str(issue(offer)) == "S-2025-0001"


def test_staff_add_a_standing_attachment_and_see_it_on_tariff_and_supplier(client_as):
    client, tariff = client_as("Preispflege"), draft().tariff
    url, form = "/quotes/standingattachment/add/", {"title": "AGB", "supplier": tariff.supplier_id}
    assert shown(client.post(url, form)).count("entweder ein PDF hochladen") == 1
    foreign = {"is_price_sheet": "on", "tariff": draft("schmalegg").tariff.pk}
    assert "Dieser Tarif gehört zu" in shown(client.post(url, form | foreign))
    client.post(url, form | {"file": SimpleUploadedFile("agb.pdf", TERMS)})
    attachment = StandingAttachment.objects.get()
    assert client.get(f"/angebote/anlagen/{attachment.pk}/").content == TERMS
    for page in (tariff.get_absolute_url(), f"/pricing/supplier/{tariff.supplier_id}/change/"):
        assert attachment.get_absolute_url() in client.get(page).text
