"""Addresses and headers as they come over the line."""

import re
from email import message_from_bytes
from email.header import decode_header, make_header

import pytest

from pricing.engine.errors import Refusal
from quotes.documents.mail import mail_document, mail_staff

MAIL = {"recipient": "erika@example.org", "subject": "Ihr Angebot", "body": "Guten Tag"}
STRASSE = "xn--strae-oqa.example"


def decoded(content, header):
    return str(make_header(decode_header(message_from_bytes(content)[header])))


def test_a_domain_with_a_sharp_s_keeps_it_in_every_address(document, mailbox, settings):
    settings.DEFAULT_FROM_EMAIL, document.supplier.email = "", "wir@straße.example"
    addresses = {"recipient": "a@Straße.example", "cc": ["b@wärme.example"]}
    delivery = mail_document(document=document, bcc=["c@straße.example"], **MAIL | addresses)
    assert (delivery.status, delivery.recipient) == ("sent", "a@Straße.example")
    assert mailbox.recipients == [f"a@{STRASSE}", "b@xn--wrme-loa.example", f"c@{STRASSE}"]
    (message,) = mailbox.messages
    domains = {message[name].addresses[0].domain for name in ("From", "To", "Reply-To")}
    assert domains == {STRASSE}


def test_mail_to_staff_keeps_it_too(db, mailbox):
    mail_staff(recipients=["it@straße.example"], subject="Fällig", body="")
    assert mailbox.recipients == [f"it@{STRASSE}"]


def test_a_domain_that_cannot_exist_is_refused(document, mailbox):
    with pytest.raises(Refusal, match="keine gültige E-Mail-Adresse"):
        mail_document(document=document, **MAIL | {"recipient": "a@☃.example"})


@pytest.mark.parametrize(
    "text",
    [
        "Städtische Fernwärme- und Energieversorgungsgesellschaft Groß-Müßigstadt mbH & Co. KG",
        "ä" + "a" * 119,
        "€" * 120,
        "=?utf-8?q?Ihre_Bank?=",
    ],
)
def test_no_encoded_word_is_too_long_and_the_text_arrives_as_typed(document, mailbox, text):
    document.supplier.name = text
    mail_document(document=document, **MAIL | {"subject": text})
    (content,) = mailbox.contents
    lines = [line for line in content.split(b"\r\n") if b"=?utf-8?" in line]
    assert max(map(len, lines)) <= 76
    assert max(map(len, re.findall(rb"=\?\S+\?=", content))) <= 75
    assert decoded(content, "Subject") == text
    assert decoded(content, "From") == f"{text} <versand@example.org>"
