"""The tariff's rule for instalments. 20 MWh cost 2.879,80 € in 2023, and 3.213,00 € in 2024."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from customers.contracts.operations import Change, change_contract
from customers.models import ChosenInstalment
from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.engine.instalment_rule import Coverage
from pricing.models import Tariff
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.files.importing import import_tariff
from quotes.notices import review_views
from quotes.notices.occasions import Occasion
from quotes.offers.supply import statement_for
from quotes.offers.terms import Terms
from tests.customers.netz import contract_on, load_netz, timeline_of
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import command, letter_to, notify, started_run

JUNE, NEW_YEAR = date(2023, 6, 1), date(2024, 1, 1)


@pytest.fixture
def version(db):
    return load_netz()[0]


@pytest.fixture
def occasion(version):
    return Occasion.of_day(version, NEW_YEAR)


def set_rule(per_year=12, step="0.01", source="change"):
    Tariff.objects.update(
        instalments_per_year=per_year, instalment_step=Decimal(step), instalment_from=source
    )


def paying(version, instalment, **details):
    amount = None if instalment is None else Decimal(instalment)
    return contract_on(version, JUNE, instalment=amount, **details)


def proposed(contract):
    return command("contract", contract.number, "--date", "2024-01-01")["change"]["instalment"]


@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ({}, "240", "267.77"),
        ({"step": "5"}, "240", "270.00"),
        ({"step": "0.25", "source": "cost"}, "100", "267.75"),
        ({"per_year": 11, "step": "1", "source": "cost"}, "240", "293.00"),
        ({"per_year": 4}, None, "803.25"),
        ({"source": "cost", "step": "5"}, "0", "0.00"),
        ({"per_year": 0}, "240", None),
    ],
)
def test_the_proposal_follows_the_rule_as_it_stands_now(version, rule, old, new):
    contract = paying(version, old)
    set_rule(**rule)
    assert proposed(contract) == new


@pytest.mark.parametrize(("paid", "misses"), [(900, False), (899, True), (1101, True)])
def test_a_tenth_is_tolerated(paid, misses):
    assert Coverage(paid=Decimal(paid), cost=Decimal(1000)).misses is misses


def test_a_letter_shows_the_rounding_and_says_when_it_misses_the_cost(version, occasion):
    set_rule(per_year=11, step="5")
    text = pdf_text(letter_to(paying(version, "200"), occasion))

    assert "= 223,14 €, aufgerundet 225,00 € 11-mal im Jahr" in text
    assert "Im Jahr zahlen Sie so 2.475,00 €, also 738,00 € weniger" in text
    assert "im Monat" not in text


def test_without_instalments_no_letter_names_or_sets_one(version, occasion):
    contract = paying(version, None)
    set_rule(per_year=0)

    assert "Abschlag" not in pdf_text(letter_to(contract, occasion))
    assert [notice["instalment"] for notice in notify(NEW_YEAR)] == [None]
    assert timeline_of(contract).instalment_on(NEW_YEAR) is None


def test_a_new_rule_sends_no_letter_and_leaves_what_was_told(version):
    contract = paying(version, "240")
    notify(NEW_YEAR)
    set_rule(step="5")

    assert (notify("--all"), proposed(contract)) == ([], "267.77")


def test_a_move_to_other_intervals_starts_from_the_cost(version):
    contract = paying(version, "240")
    text = export_tariff(version.tariff).replace('code = "netz"', 'code = "quartal"', 1)
    other = import_tariff(f"instalments_per_year = 4\n{text}".encode(), publish=True)
    move = Change(
        starts_on=NEW_YEAR,
        version=other.versions.first(),
        inputs={"mwh": "20"},
        instalment=Decimal(240),
    )
    change_contract(contract=contract, change=move)

    assert proposed(contract) == "803.25"
    with pytest.raises(Refusal, match="instalment_step: Bitte einen Betrag in ganzen Cent"):
        import_tariff(f'instalment_step = "0"\n{text}'.replace("quartal", "null").encode())


def test_the_settings_reach_the_next_offer_and_the_tariff_file(client_as, version):
    settings = {"instalments_per_year": "11", "instalment_step": "5", "instalment_from": "cost"}
    client_as("Preispflege").post(reverse("tariffs:edit", args=[version.tariff_id]), settings)
    version.tariff.refresh_from_db()

    offer = statement_for(catalogue.price_book(version), Terms(inputs={"mwh": "20"}), on=JUNE)
    assert (offer.first_instalment, offer.instalment) == (Decimal(265), Decimal(295))
    assert 'instalment_step = "5"' in export_tariff(version.tariff)


def listed(client, occasion, **query):
    page = client.get(f"{occasion.get_absolute_url()}abschlaege/", query)
    return [letter.contract for letter, _ in page.context["form"].rows]


def choose(client, occasion, figures):
    data = {f"abschlag-{contract.pk}": text for contract, text in figures.items()}
    return client.post(f"{occasion.get_absolute_url()}abschlaege/", data, follow=True)


def test_the_list_leads_with_the_largest_change(client_as, monkeypatch, version, occasion):
    fitting, short = paying(version, "240"), paying(version, "240", mwh="40")
    reader = client_as("Lesen")

    assert listed(reader, occasion) == [short, fitting]
    assert listed(reader, occasion, zeige="luecke") == [short]
    assert choose(reader, occasion, {short: "1"}).status_code == 403
    monkeypatch.setattr(review_views, "RANKED_AT_ONCE", 1)
    assert listed(reader, occasion, teil=2) == [short]


def test_the_list_follows_a_figure_a_rule_and_a_contract_at_once(client_as, version, occasion):
    contract, clerk = paying(version, "240"), client_as("Preispflege")

    def misses():
        return listed(clerk, occasion, zeige="luecke") == [contract]

    assert not misses()
    choose(clerk, occasion, {contract: "100"})
    assert misses()
    choose(clerk, occasion, {contract: ""})
    assert not misses()
    set_rule(per_year=4)
    assert misses()
    quarterly = Change(
        starts_on=JUNE, version=version, inputs={"mwh": "20"}, instalment=Decimal(720)
    )
    change_contract(contract=contract, change=quarterly)
    assert not misses()


def test_a_figure_set_by_staff_goes_out_with_its_letter(client_as, version, occasion):
    kept, reset = paying(version, "240"), paying(version, "240")
    clerk = client_as("Preispflege")

    assert "noch nichts gespeichert" in choose(clerk, occasion, {kept: "240", reset: "-1"}).text
    assert not ChosenInstalment.objects.exists()
    choose(clerk, occasion, {kept: "250", reset: "300"})
    choose(clerk, occasion, {kept: "250", reset: ""})

    assert listed(clerk, occasion, zeige="festgelegt") == [kept]
    assert (proposed(kept), timeline_of(kept).instalment_on(NEW_YEAR)) == ("250.00", 240)
    assert [notice["instalment"] for notice in notify(NEW_YEAR)] == ["250.00", "267.77"]
    assert timeline_of(kept).instalment_on(NEW_YEAR) == 250
    assert "Nicht jeder Brief ist noch fällig" in choose(clerk, occasion, {kept: "1"}).text
    assert not ChosenInstalment.objects.exists()


def test_no_figure_is_taken_while_the_letter_is_being_written(client_as, version, occasion):
    contract = paying(version, "240")
    started_run(occasion)

    assert "gerade erstellt" in choose(client_as("Preispflege"), occasion, {contract: "9"}).text


def test_marking_as_told_drops_the_figure(client_as, version, occasion):
    contract = paying(version, "240")
    choose(client_as("Preispflege"), occasion, {contract: "300"})
    command("mark_told", "netz", "--until", "2024-01-01")

    assert (proposed(contract), ChosenInstalment.objects.count()) == ("240.00", 0)
