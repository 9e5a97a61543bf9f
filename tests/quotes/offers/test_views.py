from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from customers.demo import load_demo_customers
from pricing.examples.loading import load_examples
from quotes.documents.mail import prepare_delivery
from quotes.documents.store import read_pdf
from quotes.models import Delivery, Document, Offer
from quotes.offers.attachments.uploads import receive_upload
from quotes.offers.demo import load_demo_offers
from quotes.offers.drafts import revise_offer
from tests.examples import TODAY
from tests.quotes.offers.drafting import DAY, HOUSE, saved

MAIL = {"recipient": "erika@example.org", "subject": "Ihr Angebot", "body": "Guten Tag"}


def test_readers_see_offers_and_change_none(client_as, issue):
    reader, draft, issued = client_as("Lesen"), saved(), issue(saved())
    for offer in (draft, issued):
        assert "4.302,54" in reader.get(offer.get_absolute_url()).text
        assert reader.get(f"/quotes/offer/{offer.pk}/history/").status_code == 200
    paths = ["neu/", "vorschau/", f"{draft.pk}/bearbeiten/", f"{draft.pk}/loeschen/"]
    paths += [
        f"{issued.pk}/{p}"
        for p in ("", "annehmen/", "ablehnen/", "wiedervorlage/", "neue-fassung/", "kopieren/")
    ]
    assert {reader.post(f"/angebote/{path}", MAIL).status_code for path in paths} == {403}


def test_a_failed_mail_is_shown_and_can_be_sent_again(client_as, issue, mailbox):
    client, offer = client_as("Vertrieb"), issue(saved())
    mailbox.refuse.add("erika@example.org")
    anyway = {"even_if_outdated": "on"}  # it has expired by now
    page = client.post(offer.get_absolute_url(), MAIL | anyway, follow=True).text
    assert "hat den Empfänger abgelehnt" in page
    assert "Erneut senden" in page
    mailbox.refuse.clear()
    client.post(reverse("documents:resend", args=[Delivery.objects.get().pk]), anyway)
    (attachment,) = mailbox.messages[0].iter_attachments()
    assert attachment.get_content() == read_pdf(offer.document)


def test_without_a_mail_server_the_download_is_offered(client_as, issue):
    page = client_as("Vertrieb").get(issue(saved()).get_absolute_url()).text
    assert "nicht eingerichtet" in page
    assert "PDF herunterladen" in page


def test_declining_records_the_reason(client_as, issue):
    offer = issue(saved())
    answer = {"on": "02.06.2025", "reason": "Dach wird saniert"}
    page = client_as("Vertrieb").post(f"/angebote/{offer.pk}/ablehnen/", answer, follow=True).text
    assert "Dach wird saniert" in page
    assert Offer.objects.get().status == "declined"


def test_the_list_filters_and_searches(client_as, issue, clerk, unprinted):
    client, today = client_as("Lesen"), timezone.localdate()
    heat = saved("graefelfing", HOUSE)
    expired, expiring, fresh = (issue(saved(), today - timedelta(days)) for days in (31, 27, 0))

    def listed(**query):
        return set(client.get("/quotes/offer/", query).context["cl"].result_list)

    assert listed(status="draft") == listed(tariff__id__exact=heat.tariff_id) == {heat}
    assert listed(status="expired") == {expired}
    assert listed(status="expiring") == {expiring}
    assert listed(status="issued") == {expiring, fresh}
    assert listed(q=f"{fresh}-2") == {fresh}
    assert listed(q="mustermann", clerk__id__exact=clerk.pk) == {expired, expiring, fresh}
    assert "noch 3 Tage" in client.get("/quotes/offer/").text


def test_more_offers_take_no_more_queries(client_as, clerk):
    client, offer = client_as("Vertrieb"), saved(by=clerk)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            for url in ("/quotes/offer/", offer.customer.get_absolute_url()):
                assert f"/{offer.pk}/" in client.get(url).text
        return len(captured)

    few = queries()
    for _ in range(5):
        saved(by=clerk)
    assert queries() == few


@pytest.mark.django_db
def test_the_demo_holds_complete_drafts_and_prints_nothing():
    load_examples(today=TODAY)
    load_demo_customers()
    for _ in range(2):
        load_demo_offers(today=TODAY)
    variants = [offer.variants.all() for offer in Offer.objects.drafts().order_by("pk")]
    assert [len(each) for each in variants] == [1, 1, 1, 2]
    assert all(variant.statement for each in variants for variant in each)
    assert not Document.objects.exists()


def test_a_superseded_offer_is_not_mailed_unnoticed(client_as, issue, clerk, mailbox, unprinted):
    client, plan = (
        client_as("Vertrieb"),
        receive_upload(pdf=b"%PDF", title="Plan", now=timezone.now()),
    )
    first = issue(saved(head={"uploads": (plan,)}))
    failed = prepare_delivery(document=first.document, **MAIL)
    failed.save()
    issue(revise_offer(offer=first, by=clerk, today=DAY))
    assert "inzwischen ersetzt" in client.post(first.get_absolute_url(), MAIL, follow=True).text
    client.post(reverse("documents:resend", args=[failed.pk]))
    for document in (first.document, first.document.enclosures.get()):
        url = reverse("documents:detail", args=[document.pk])
        assert "ist durch S-2025-0001-2 ersetzt" in client.post(url, MAIL).text
    assert mailbox.messages == []
    client.post(url, MAIL | {"even_if_outdated": "on"})
    assert len(mailbox.messages) == 1


def test_a_follow_up_is_due_from_its_day_until_it_is_done(client_as, issue, clerk, unprinted):
    client, first, today = client_as("Vertrieb"), issue(saved()), timezone.localdate()
    url, tomorrow = f"/angebote/{first.pk}/wiedervorlage/", today + timedelta(days=1)
    assert "schon vorbei" in client.post(url, {"follow-on": "01.01.2020"}).text
    client.post(url, {"follow-on": tomorrow.isoformat(), "follow-note": "Beirat tagt"})
    assert not Offer.objects.to_follow_up(today=today)
    second = issue(revise_offer(offer=first, by=clerk, today=DAY))
    assert list(Offer.objects.to_follow_up(today=tomorrow)) == [second]
    assert second.follow_up_note == "Beirat tagt"
    client.post(f"/angebote/{second.pk}/wiedervorlage/", {"done": ""})
    assert not Offer.objects.to_follow_up(today=tomorrow)
