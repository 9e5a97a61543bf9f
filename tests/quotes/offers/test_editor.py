import re
from decimal import Decimal

import pytest

from customers.models import Customer
from pricing.engine.tariff import Billing
from quotes.models import Offer
from quotes.offers.comparison import OldHeating
from quotes.offers.drafts import draft_of
from quotes.offers.editor.form_data import data_of
from tests.customers.builders import create_customer
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.offers.drafting import CLEANING, HOUSE, erika, extra, raise_vat, saved, shown

NEW = "/angebote/neu/"
NEW_CUSTOMER = {
    "customer": "neu",
    "new-last_name": "Mustermann",
    "new-street": "Musterweg 1",
    "new-postcode": "12345",
    "new-city": "Musterstadt",
}


@pytest.fixture
def client(client_as):
    return client_as("Vertrieb")


@pytest.fixture
def cleaning(db):
    load_example("solar")
    answers = {f"in-{name}": text for name, text in CLEANING.items()}
    return {"tariff": "solar", "priced_on": "01.06.2025"} | answers


def typed(client, data, url=NEW):
    return client.post(url, data, headers={"HX-Request": "true"})


def seen(response):
    return {"shown_prices": response.context["editor"].prices_fingerprint}


def test_nothing_is_red_before_the_clerk_tries_to_save(client, cleaning):
    begun = {"tariff": "solar", "priced_on": "01.06.2025", "search": "Mu", "in-reinigung": "ja"}
    response = typed(client, begun)
    assert "errorlist" not in response.text
    assert "wartet noch auf: Anzahl der Module Dachart" in shown(response)
    assert "Bitte angeben." in shown(client.post(NEW, begun | {"issue": ""}))
    assert not Offer.objects.exists()


def test_mistakes_and_broken_rules_show_at_once(client, cleaning):
    text = shown(typed(client, cleaning | {"in-speicher": "ja", "in-etage": "drei"}))
    assert "Speicherwartung Die Speicherwartung gibt es nur zusammen mit dem Wartungs" in text
    assert "„drei“ ist keine Zahl" in text


@pytest.mark.parametrize(
    "slip", [{"priced_on": "1.6."}, {"priced_on": "01.01.1999"}, {"tariff": ""}, {"in-etage": "x"}]
)
def test_a_slip_elsewhere_takes_nothing_typed_off_the_page(client, cleaning, slip):
    load_example("graefelfing")
    far = cleaning | {"in-entfernung_km": "77", "quote-anfahrt": "333"}
    page = typed(client, far | slip).text
    assert 'value="77"' in page
    assert 'value="333"' in page


def test_a_new_customer_and_site_are_saved_with_the_draft(client, cleaning):
    site = {"site": "neu", "site-street": "Hof 2", "site-postcode": "12345", "site-city": "Au"}
    client.post(NEW, cleaning | NEW_CUSTOMER | site)
    offer = Offer.objects.get()
    assert (offer.customer.name, offer.site.address) == ("Mustermann", "Hof 2, 12345 Au")
    assert (offer.status, offer.once_gross.amount) == ("draft", Decimal("4302.54"))


def test_a_likely_duplicate_is_offered_instead(client, cleaning):
    erika()
    assert "gibt es vermutlich schon" in shown(client.post(NEW, cleaning | NEW_CUSTOMER))
    assert (Customer.objects.count(), Offer.objects.count()) == (1, 0)


def test_a_draft_opened_and_saved_again_is_the_same(client):
    offer = saved(
        "graefelfing",
        HOUSE | {"mehrlaenge_m": "4,5"},
        optional_inputs=("inbetriebsetzung",),
        extras=(
            extra("free", "Bohrung", "80.50", quantity=Decimal("1.125"), unit="m"),
            extra("option", "Fernauslesung", "4.50", billing=Billing.MONTHLY, vat_class="waerme"),
            extra("discount", "Aktion", "2.5", unit="%", vat_class=""),
            extra("estimate", "Rückbau", "5000.00", vat_class=""),
        ),
        old_heating=OldHeating(
            fuel_code="oil",
            use=Decimal(2500),
            efficiency_percent=Decimal(92),
            fuel_price=Decimal("1.050"),
        ),
        head={"subject": "Ihr Haus", "closing": "Bis bald."},
    )
    client.post(f"/angebote/{offer.pk}/bearbeiten/", data_of(offer))
    again = Offer.objects.get()
    assert (again.save_count, draft_of(again)) == (2, draft_of(offer))


def test_a_box_saved_as_no_opens_unticked(client):
    offer = saved(inputs=CLEANING | {"wartung": "nein"})
    page = client.get(f"/angebote/{offer.pk}/bearbeiten/").text
    assert re.findall(r'name="in-(\w+)"[^>]* checked', page) == ["reinigung"]


def test_two_clerks_do_not_overwrite_each_other_unnoticed(client, client_as):
    offer = saved()
    url, opened = f"/angebote/{offer.pk}/bearbeiten/", data_of(offer)
    client_as("Admin").post(url, opened | {"subject": "Erster"})
    response = client.post(url, opened | {"subject": "Zweiter"})
    assert "admin hat diesen Entwurf inzwischen geändert" in shown(response)
    assert 'value="Zweiter"' in response.text
    assert Offer.objects.get().subject == "Erster"
    client.post(url, opened | {"subject": "Zweiter", "overwrite": Offer.objects.get().fingerprint})
    assert Offer.objects.get().subject == "Zweiter"


def test_changed_prices_are_shown_before_issuing(client):
    offer = saved("graefelfing", HOUSE)
    url = f"/angebote/{offer.pk}/bearbeiten/"
    before = seen(client.get(url))
    raise_vat()
    response = client.post(url, data_of(offer) | before | {"issue": ""})
    assert "Einmalige Kosten, brutto 12.026,37 € 12.127,42 €" in shown(response)
    assert Offer.objects.get().status == "draft"
    client.post(url, data_of(offer) | seen(response) | {"issue": ""})
    issued = Offer.objects.get()
    assert (issued.status, issued.once_gross.amount) == ("issued", Decimal("12127.42"))


def test_an_old_price_date_and_an_overdue_round_are_pointed_out(client):
    load_example("herten")
    data = {"tariff": "herten", "in-preisblatt": "1", "in-leistung_kw": "15"}
    data |= {"in-zaehler_qn": "1,5", "in-verbrauch_kwh": "27.000"}
    assert "Heute gelten andere Preise" in shown(typed(client, data | {"priced_on": "1.7.20"}))
    assert "01.07.2022 ist nicht freigegeben" in shown(
        typed(client, data | {"priced_on": "1.8.22"})
    )


def test_the_preview_is_watermarked_and_saves_nothing(client, cleaning):
    text = pdf_text(client.post("/angebote/vorschau/", cleaning | NEW_CUSTOMER).content)
    assert "ENTWURF" in text
    assert "Musterweg 1" in text
    assert "4.302,54 €" in text
    assert (Customer.objects.count(), Offer.objects.count()) == (0, 0)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"kind": "discount", "price": "5"}, "Grund Dieses Feld ist zwingend erforderlich"),
        ({"kind": "discount", "label": "Messe", "price": "101"}, "Höchstens 100 %"),
        ({"kind": "free", "label": "Teil", "price": "-5"}, "keine negative Zahl"),
        ({"kind": "free", "label": "Teil", "price": "1" * 12}, "zu viel"),
    ],
)
def test_a_bad_extra_line_is_explained_and_not_saved(client, cleaning, row, message):
    rows = {f"extra-0-{name}": text for name, text in row.items()} | {"extra-TOTAL_FORMS": "1"}
    assert message in shown(client.post(NEW, cleaning | NEW_CUSTOMER | rows))
    assert not Offer.objects.exists()


def test_without_a_published_tariff_the_page_says_so(client):
    assert "braucht es einen veröffentlichten Tarif" in shown(client.get(NEW))


def test_the_search_puts_names_before_streets(client, cleaning):
    address = {"postcode": "12345", "city": "Au"}
    create_customer(last_name="Abel", street="Musterallee 1", **address)
    create_customer(last_name="Mustermüller", street="Hof 1", **address)
    assert re.search("Mustermüller.*Abel", shown(typed(client, {"search": "muster"})))


def test_another_tariff_keeps_answers_but_not_prices_quoted_by_hand(client, cleaning):
    far = cleaning | {"in-entfernung_km": "77", "quote-anfahrt": "333"}
    assert 'value="333"' in typed(client, far | {"shown_tariff": "solar"}).text
    switched = typed(client, far | {"shown_tariff": "anderer"}).text
    assert 'value="77"' in switched
    assert 'value="333"' not in switched


def test_the_only_tariff_is_chosen_and_the_data_stays_as_posted(client, cleaning):
    data = {name: text for name, text in cleaning.items() if name != "tariff"}
    editor = client.post(NEW, data).context["editor"]
    assert editor.statement.once.totals.gross == Decimal("4302.54")
    assert editor.posted.data == data


def test_free_lines_are_numbered_in_the_order_they_are_moved_into(client):
    lines = [
        extra("free", label, "2.00", billing=Billing.MONTHLY) for label in ("Uhr", "Funk", "App")
    ]
    offer = saved(extras=tuple(lines))
    url, ranks = f"/angebote/{offer.pk}/bearbeiten/", {"extra-0-rank": "0", "extra-1-rank": "2"}
    page = shown(client.post(url, data_of(offer) | ranks | {"extra-2-rank": "1"}, follow=True))
    assert re.findall(r"(\d) (\w+) 2,00 €/Monat × 12 Monate 24,00 €", page) == [
        ("3", "Uhr"),
        ("4", "App"),
        ("5", "Funk"),
    ]
