from datetime import timedelta

import pytest

from pricing.engine.errors import Refusal
from quotes.documents.forms import AddressesField, MailForm
from quotes.documents.mail import (
    MailNotConfigured,
    flag_interrupted_deliveries,
    mail_document,
    prepare_delivery,
    send_delivery,
)
from quotes.documents.signals import mail_cautions
from quotes.documents.store import erase_documents, read_pdf, store_document
from quotes.models import Delivery, Document
from tests.quotes.documents.mailbox import free_port

MAIL = {"recipient": "erika@example.org", "subject": "Ihr Angebot", "body": "Schöne Grüße"}


def test_the_stored_pdf_arrives_from_the_supplier(document, mailbox):
    delivery = mail_document(document=document, **MAIL)

    (message,) = mailbox.messages
    (attachment,) = message.iter_attachments()
    assert delivery.status == "sent"
    assert message["From"] == '"Wärme & Söhne, Musterstadt" <versand@example.org>'
    assert message["Reply-To"] == "waerme@example.org"
    assert message.get_body().get_content().strip() == "Schöne Grüße"
    assert attachment.get_filename() == "Angebot_A-2025-0001.pdf"
    assert attachment.get_content() == b"%PDF-1.7 Angebot"


def test_without_a_mail_server_it_says_so(document, settings):
    settings.EMAIL_HOST = ""
    with pytest.raises(MailNotConfigured, match="herunterladen"):
        mail_document(document=document, **MAIL)
    assert not Delivery.objects.exists()


def test_a_line_break_in_the_subject_stays_in_the_subject(document, mailbox):
    mail_document(document=document, **MAIL | {"subject": "Angebot\r\nBcc: max@example.org"})
    assert mailbox.messages[0]["Subject"] == "Angebot Bcc: max@example.org"
    assert mailbox.recipients == ["erika@example.org"]


@pytest.mark.parametrize("recipient", ["", "erika", "a@example.org\nb@example.org"])
def test_a_bad_address_is_refused(document, mailbox, recipient):
    with pytest.raises(Refusal, match="keine gültige E-Mail-Adresse"):
        mail_document(document=document, **MAIL | {"recipient": recipient})


def test_a_failure_is_shown_and_a_retry_sends_once(document, mailbox):
    mailbox.refuse.add("erika@example.org")
    delivery = mail_document(document=document, **MAIL)
    assert delivery.status == "failed"
    assert delivery.error == "Der Mailserver hat den Empfänger abgelehnt (550 No such user)."

    mailbox.refuse.clear()
    seen_by_another_worker = Delivery.objects.get()
    send_delivery(delivery=delivery)
    send_delivery(delivery=seen_by_another_worker)
    assert (delivery.status, delivery.error, delivery.attempts) == ("sent", "", 2)
    assert len(mailbox.messages) == 1


def test_a_server_that_is_down_is_a_plain_failure(document, mailbox, settings):
    settings.EMAIL_PORT = free_port()
    delivery = mail_document(document=document, **MAIL)
    assert delivery.status == "failed"
    assert "nicht erreichbar" in delivery.error


def test_a_damaged_document_is_not_sent(document, mailbox, files):
    files()[0].write_bytes(b"anders")
    assert "verändert" in mail_document(document=document, **MAIL).error
    assert mailbox.messages == []


def test_a_mail_cut_off_is_sent_again_only_when_asked(document, mailbox):
    mailbox.hangs_up = True
    delivery = mail_document(document=document, **MAIL)
    mailbox.hangs_up = False

    assert send_delivery(delivery=delivery).status == "unknown"
    assert len(mailbox.messages) == 1
    assert send_delivery(delivery=delivery, even_if_unknown=True).status == "sent"


def test_a_mail_under_way_in_a_crash_is_flagged_and_not_resent(document, mailbox):
    delivery = prepare_delivery(document=document, **MAIL)
    delivery.status = Delivery.Status.SENDING
    delivery.save()

    assert flag_interrupted_deliveries(now=delivery.changed_at + timedelta(minutes=1)) == 0
    assert flag_interrupted_deliveries(now=delivery.changed_at + timedelta(minutes=6)) == 1
    assert send_delivery(delivery=delivery).status == "unknown"
    assert mailbox.messages == []


def test_copies_and_enclosures_go_along(document, printout, mailbox):
    for title in ("AGB", "AGB", "Widerruf"):
        store_document(printout(kind="enclosure", title=title, enclosed_in_id=document.pk))
    mail_document(document=document, cc=["max@example.org"], bcc=["akte@example.org"], **MAIL)

    (message,) = mailbox.messages
    assert mailbox.recipients == ["erika@example.org", "max@example.org", "akte@example.org"]
    assert (message["Cc"], message["Bcc"]) == ("max@example.org", None)
    names = [attachment.get_filename() for attachment in message.iter_attachments()]
    assert names[:2] + names[3:] == ["Angebot_A-2025-0001.pdf", "AGB.pdf", "Widerruf.pdf"]
    assert names[2].endswith("_AGB.pdf")


def test_a_mail_that_only_its_copy_would_get_is_not_sent(document, mailbox):
    mailbox.refuse.add("erika@example.org")
    assert mail_document(document=document, cc=["max@example.org"], **MAIL).status == "failed"
    assert mailbox.messages == []


@pytest.mark.parametrize(
    ("typed", "addresses"),
    [
        ("a@example.org, b@example.org a@example.org", ["a@example.org", "b@example.org"]),
        ("Muster, Max <a@example.org>; Eva <b@example.org>", ["a@example.org", "b@example.org"]),
        ("a@example.org, Eva <b@example.org>", ["a@example.org", "b@example.org"]),
    ],
)
def test_copies_are_read_as_people_list_them(typed, addresses):
    assert AddressesField().clean(typed) == addresses


def test_an_outdated_document_is_mailed_only_on_purpose(document, mailbox):
    def caution(sender, document, **_):
        return "Es gibt eine neuere Fassung."

    mailbox.refuse.add("erika@example.org")
    failed = mail_document(document=document, **MAIL)
    mailbox.refuse.clear()
    mail_cautions.connect(caution)
    try:
        assert "even_if_outdated" in MailForm(MAIL, document=document).errors
        with pytest.raises(Refusal, match="neuere Fassung"):
            mail_document(document=document, **MAIL)
        with pytest.raises(Refusal, match="neuere Fassung"):
            send_delivery(delivery=failed)
        assert mailbox.messages == []
        assert mail_document(document=document, even_if_outdated=True, **MAIL).status == "sent"
    finally:
        mail_cautions.disconnect(caution)


def test_erasing_leaves_number_and_hash_alone(
    document, printout, files, mailbox, django_capture_on_commit_callbacks
):
    store_document(printout(kind="enclosure", title="Haus Müller", enclosed_in_id=document.pk))
    mail_document(document=document, cc=["max@example.org"], **MAIL)

    with django_capture_on_commit_callbacks(execute=True):
        erase_documents(Document.objects.filter(pk=document.pk))

    erased = Document.objects.order_by("pk")
    assert [each.title for each in erased] == ["Angebot A-2025-0001", "Gelöschtes Dokument"]
    assert (erased[0].sha256, files()) == (document.sha256, [])
    assert not Delivery.objects.exists()
    with pytest.raises(Refusal, match="gelöscht"):
        read_pdf(erased[0])
