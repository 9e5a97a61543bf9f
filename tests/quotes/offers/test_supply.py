"""The offer is the contract: at the offer's prices, it costs the offer's yearly total."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from customers.models import Contract
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.errors import Refusal
from pricing.engine.quoting import QuoteKind
from pricing.engine.tables import Factor, FactorRow, Table
from pricing.engine.tariff import Billing, Input, InputKind
from pricing.engine.vat import Basis
from pricing.models import IndexEdition
from pricing.rounds.operations import approve_round, calculate_round
from quotes.documents.store import read_pdf
from quotes.offers.calculation import price_offer
from quotes.offers.decisions import Supply, accept_offer
from quotes.offers.supply import contract_terms
from quotes.offers.terms import Terms
from tests.customers.netz import gross, load_netz, timeline_of
from tests.pricing.engine.builders import component
from tests.pricing.engine.contracts.test_laws import days, networks
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.offers.drafting import DAY, erika, extra, saved

AMOUNTS = st.decimals(1, 90_000, places=2)
RECURRING = st.sampled_from([Billing.YEARLY, Billing.MONTHLY])
EXTRAS = st.one_of(
    st.builds(
        extra,
        st.sampled_from(["free", "option"]),
        st.uuids().map(str),
        st.decimals(1, 300, places=2),
        billing=RECURRING,
        vat_class=st.sampled_from(["full", "low", "heat"]),
    ),
    st.builds(
        extra,
        st.just("discount"),
        st.just("Treue"),
        st.decimals(1, 20, places=1),
        unit=st.sampled_from(["%", "€"]),
        billing=st.just(Billing.YEARLY),
    ),
)


@st.composite
def offered_books(draw):
    """With an optional service, and with any table, factor and way of totalling."""
    book = draw(networks()).book
    (heat,), tariff = book.tariff.components, book.tariff
    factor = Factor(
        label="Menge",
        table=Table.BAND,
        by="mwh",
        rows=(FactorRow(up_to=Decimal(700), value=Decimal("1.1")),),
    )
    heat = replace(
        heat,
        table=draw(st.sampled_from([Table.BAND, Table.GRADUATED])),
        rows=draw(st.sampled_from([heat.rows, heat.rows[:1]])),
        factors=draw(st.sampled_from([(), (factor,)])),
    )
    service = component("99.90", "service", billing=Billing.YEARLY, condition="service")
    tariff = replace(
        tariff,
        components=(heat, service),
        inputs=(*tariff.inputs, Input(name="service", label="Service", kind=InputKind.FLAG)),
        totals_from=draw(st.sampled_from(Basis)),
    )
    return replace(book, tariff=tariff)


@settings(max_examples=120)
@given(
    book=offered_books(),
    on=days(),
    mwh=st.sampled_from(["20", "501", "613,37", "900"]),
    quote=st.tuples(AMOUNTS, st.sampled_from(QuoteKind)),
    extras=st.lists(EXTRAS, max_size=4),
    data=st.data(),
)
def test_the_offer_is_the_contract(book, on, mwh, quote, extras, data):
    terms = Terms(
        inputs={"mwh": mwh, "service": "ja"},
        quoted={"ap": quote[0]},
        quote_kinds={"ap": quote[1]},
        optional_inputs=("service",),
        extras=tuple(extras),
    )
    try:
        statement = price_offer(book.level(on), terms)
    except Refusal:
        assume(False)
    assume(not statement.unpriced)
    taken = data.draw(st.lists(st.sampled_from([o.key for o in statement.options]), unique=True))
    version = PricedVersion(book, {})

    contract = contract_terms(book.level(on), terms, statement, options=taken, starts_on=on)

    cost = contract.timeline(version, starts_on=on).cost_on(on)
    assert cost.yearly == statement.taking(taken).yearly.totals


@pytest.mark.parametrize(
    ("kind", "figure", "top_zone"),
    [
        ("all_zones", "30000", "1417.50"),
        ("amount", "1417.50", "1417.50"),
        ("unit_price", "14.175", "1417.50"),
    ],
)
def test_a_top_zone_on_request_keeps_the_lower_zones(issue, kind, figure, top_zone):
    quote = {
        "quoted": {"grundpreis": Decimal(figure)},
        "quote_kinds": {"grundpreis": QuoteKind(kind)},
    }
    offer = saved("boeblingen-komfort", {"leistung_kw": "600"}, **quote)
    amounts = [item["amount"] for item in offer.variants.get().statement["items"]]
    assert amounts == ["3696.50", "2998.00", "21888.00", top_zone]
    if kind == "all_zones":
        contract = accept_offer(offer=issue(offer), on=DAY).contract
        assert timeline_of(contract).cost_on(DAY).yearly.net == Decimal("30000.00")


def test_a_yearly_price_on_request_is_adjusted(issue, user_with):
    on = date(2022, 8, 1)
    large = {"heizlast_kw": "20", "verbrauch_kwh": "0"}
    offer = issue(saved("schmalegg", large, on=on, quoted={"grundpreis": Decimal(2400)}), on)
    contract = accept_offer(offer=offer, on=on).contract
    for code, period, value in [
        ("tv-v-eg7-stufe3", "2023-01", "3877.15"),
        ("investitionsgueter-jahr", "2023", "122.1"),
        ("schmalegg-netzstrom", "2022-01-01", "30"),
    ]:
        edition = IndexEdition.objects.get(series__code=code)
        edition.values.create(period=period, value=Decimal(value))
    draft = calculate_round(version=offer.version, on=date(2023, 1, 1), by=None)
    approve_round(price_round=draft, by=user_with("Freigabe"))
    assert timeline_of(contract).cost_on(date(2023, 1, 1)).yearly.net == Decimal("2600.31")


def test_the_field_says_what_it_means_and_doubts_a_unit_price_typed_as_an_amount(client_as):
    offer = saved("boeblingen-komfort", {"leistung_kw": "610"})
    client = client_as("Vertrieb")
    page = client.get(offer.get_absolute_url(), follow=True)
    assert "Preis je Einheit" in page.text
    assert "Ganzer Betrag für 110\u00a0kW, im Jahr" in page.text
    typed = {"tariff": offer.tariff.code, "priced_on": "01.06.2025", "in-leistung_kw": "610"}

    def answer(kind):
        data = typed | {"quote-grundpreis": "40", "quotekind-grundpreis": kind}
        return " ".join(
            client.post("/angebote/neu/", data, headers={"HX-Request": "1"}).text.split()
        )

    assert "Das ergibt 110 kW × 40,00 €/kW/Jahr = 4.400,00 € netto im Jahr." in answer("unit_price")
    assert "Bitte prüfen" not in answer("unit_price")
    assert "(54,72 €/kW/Jahr) wären es 6.019,20 €" in answer("amount")


class TestRoundsAroundTheOffer:
    DECEMBER = date(2023, 12, 1)
    DISCOUNT = extra("discount", "Verein", "10", unit="%", billing=Billing.YEARLY)

    def offer(self, issue, on):
        return issue(saved("netz", {"mwh": "20"}, on=on, extras=(self.DISCOUNT,)), on)

    def test_an_approved_round_is_shown_and_gives_the_instalment(self, issue):
        load_netz()
        offer = self.offer(issue, self.DECEMBER)

        text = pdf_text(read_pdf(offer.document))
        for words in [
            "2.591,82 €",
            "Preise ab dem 01.01.2024",
            "135,00 €/MWh",
            "2.891,70 €",
            "240,98 €",
        ]:
            assert words in text
        assert "in Kürze" not in text
        contract = accept_offer(offer=offer, on=self.DECEMBER).contract
        assert gross(contract, "2023-12-01", "2024-01-01") == ["2591.82", "2891.70"]
        proposal = timeline_of(contract).change_on(date(2024, 1, 1)).instalment
        assert (str(proposal.old), str(proposal.new)) == ("240.98", "240.98")

    def test_an_overdue_round_is_announced_and_accepting_after_it_shows_old_and_new(
        self, issue, user_with, client_as
    ):
        version, _ = load_netz()
        offer = self.offer(issue, date(2025, 2, 1))
        assert "Die Preisanpassung zum 01.01.2025 steht noch aus" in pdf_text(
            read_pdf(offer.document)
        )
        draft = calculate_round(version=version, on=date(2025, 1, 1), by=None)
        approve_round(price_round=draft, by=user_with("Freigabe"))
        client, url = client_as("Vertrieb"), f"/angebote/{offer.pk}/annehmen/"
        data = {"on": "10.02.2025", "starts_on": "01.03.2025"}

        page = client.post(url, data)

        assert all(amount in page.text for amount in ("2.891,70", "2.441,88", "203,49"))
        assert not Contract.objects.exists()
        client.post(url, data | {"seen": page.context["plan"].fingerprint})
        assert erika().contracts.get().latest_instalment == Decimal("203.49")

    def test_a_quoted_price_that_no_base_price_gives_asks_for_one(self, issue, client_as):
        version, _ = load_netz(rounds=False)
        version.clauses.update(formula="max(P0 × I/I0; 100)")
        on, quote = (
            date(2022, 6, 1),
            {"quoted": {"ap": Decimal(90)}, "quote_kinds": {"ap": QuoteKind.UNIT_PRICE}},
        )
        offer = issue(saved("netz", {"mwh": "600"}, on=on, **quote), on)
        with pytest.raises(Refusal, match="Basispreis"):
            accept_offer(offer=offer, on=on, supply=Supply(starts_on=on))
        client, url = client_as("Vertrieb"), f"/angebote/{offer.pk}/annehmen/"
        data = {"on": "01.06.2022", "starts_on": "01.06.2022"}
        assert "Basispreis für Arbeitspreis, über 500" in client.post(url, data).text
        client.post(url, data | {"base-ap.2": "85"})
        assert Contract.objects.get().latest_state.own.base_prices["ap.2"].price == 85


def test_a_round_between_the_start_of_supply_and_the_price_date_is_not_applied_twice(db, issue):
    load_netz()
    on = date(2024, 2, 1)
    quote = {"quoted": {"ap": Decimal(110)}, "quote_kinds": {"ap": QuoteKind.UNIT_PRICE}}
    offer = issue(saved("netz", {"mwh": "600"}, on=on, **quote), on)

    accept_offer(offer=offer, on=on, supply=Supply(starts_on=date(2023, 12, 1)))

    # 500 MWh at the general 121,00 and 135,00, and 100 MWh at the quoted 110,00
    assert gross(Contract.objects.get(), "2023-12-01", "2024-02-01") == ["85085.00", "93415.00"]
