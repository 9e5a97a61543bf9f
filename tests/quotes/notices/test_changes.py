"""Who is told what, whatever the cause. Most tests read the letter's data and print nothing."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from customers.contracts.moves import move_contracts
from customers.contracts.operations import Change, change_contract
from customers.contracts.told.findings import wrongly_told
from customers.models import Contract
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.engine.extras import Discount, FreeLine
from pricing.models import IndexValue
from pricing.rounds.operations import approve_round, calculate_round
from quotes.documents.store import read_pdf
from quotes.models import Document, Notice
from quotes.notices.occasions import Occasion, open_occasions
from tests.customers import netz
from tests.customers.netz import contract_on, load_netz, timeline_of
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import DATED, composed, figures, finished_run, notify, work_off
from tests.replay import published_tariff

Y2023, Y2024, Y2025 = (date(year, 1, 1) for year in (2023, 2024, 2025))


def test_notify_tells_running_contracts_once_and_the_proposal_becomes_the_instalment(db, tmp_path):
    version, _ = load_netz()
    running = contract_on(version, number="T-1", instalment=Decimal("198.33"))
    contract_on(version, Y2023, number="T-2", ends_on=date(2023, 12, 31))

    first = notify(Y2023, "--out", str(tmp_path / "briefe"))

    assert figures(first) == figures(notify(Y2023)) == [("T-1", "2380.00", "2879.80", "239.98")]
    assert "239,98 € bisher 198,33 €" in pdf_text(Path(first[0]["file"]).read_bytes())
    assert Document.objects.count() == 1
    assert notify(date(2023, 1, 2)) == []
    assert running.instalment_on(Y2023) == Decimal("239.98")
    letter = composed(running, Occasion.of_day(version, Y2024)).letter
    assert letter.costs.instalment.new == Decimal("267.75")


def test_a_round_that_leaves_a_contract_alone_sends_it_nothing(db):
    version, _ = load_netz()
    contract = contract_on(version, agreed="90.00")
    again = OwnTerms(agreed_prices={"ap.1": AgreedPrice(Decimal("90.00"), Y2023)})
    change = Change(starts_on=Y2023, version=version, inputs={"mwh": "20"}, own=again)
    change_contract(contract=contract, change=change)

    assert notify(Y2023) == []
    assert not contract.notices.exists()


def test_a_move_an_ending_discount_and_vat_on_a_free_line_are_occasions(db):
    old, new = load_netz(rounds=False)
    moving = contract_on(old)
    move_contracts(contracts=Contract.objects.all(), version=new, on=new.starts_on)
    ending = OwnTerms(discounts=(Discount(size=Decimal(10), ends_on=date(2023, 6, 30)),))
    discounted = contract_on(old, own=ending)
    heat = FreeLine(label="Warmwasser", price=Decimal(100), vat_class="waerme")
    with_line = contract_on(old, date(2023, 1, 1), own=OwnTerms(free_lines=(heat,)))

    occasions = open_occasions(today=DATED).older[::-1]

    assert [(str(each.occasion.on), each.cause, each.count) for each in occasions] == [
        ("2025-07-01", "Tarifwechsel", 1),
        ("2024-04-01", "Umsatzsteuer ändert sich", 1),
        ("2023-07-01", "Nachlass endet", 1),
    ]
    letters = [
        composed(contract, each.occasion).letter
        for contract, each in zip([moving, with_line, discounted], occasions, strict=True)
    ]
    assert [
        (str(ln.costs.gross.old), str(ln.costs.gross.new), ln.reasons[0].subject) for ln in letters
    ] == [
        ("2380.00", "3332.00", "Tarifwechsel"),
        ("2487.00", "2499.00", "Umsatzsteuer"),
        ("2142.00", "2380.00", "Nachlass"),
    ]


def test_a_final_round_reaches_those_who_began_in_between_and_says_what_to_settle(db, user_with):
    version, _ = load_netz()
    value = IndexValue.objects.filter(edition__series__code="netz-index", period="2025")

    def approve():
        draft = calculate_round(version=version, on=Y2025, by=None)
        return Occasion.of_round(approve_round(price_round=draft, by=user_with("Freigabe")))

    old = contract_on(version, number="ALT")
    value.update(is_provisional=True)
    finished_run(approve())
    newcomer = contract_on(version, date(2025, 5, 1), number="NEU")
    agreed = contract_on(version, date(2025, 5, 1), agreed="90.00")
    value.update(is_provisional=False, value=Decimal(125))

    run = finished_run(approve())

    assert not agreed.notices.exists()
    for contract, *own_words in [
        (old, "Ihre endgültigen Preise ab dem 1. Januar 2025", "Jahreskosten bei 2.713,20 €"),
        (newcomer, "Ihre Preise ab dem 1. Mai 2025", "ersetzen die zum Vertragsbeginn genannten"),
    ]:
        text = pdf_text(read_pdf(run.notices.get(contract=contract).document))
        for words in [
            *own_words,
            "Grund: Die endgültigen Indexwerte liegen vor.",
            "83,30 € Nachzahlung für ein volles Jahr",
            "114,00 117,50 +3,50 +4,17",
            "So sind die neuen Preise berechnet",
        ]:
            assert words in text
    assert timeline_of(old).change_on(Y2025).causes == ("final_round",)
    assert list(wrongly_told()) == []


@pytest.mark.parametrize("way", ["button", "command"])
def test_a_notice_that_the_contract_no_longer_bears_out_is_named_and_corrected(db, client_as, way):
    version, _ = load_netz()
    contract = contract_on(version, number="T-1", instalment=Decimal("198.33"))
    notify(Y2023)
    more = Change(
        starts_on=Y2023, version=version, inputs={"mwh": "30"}, instalment=Decimal("239.98")
    )
    change_contract(contract=contract, change=more)
    assert list(wrongly_told()) == []

    own = OwnTerms(agreed_prices={"ap.1": AgreedPrice(Decimal("110.00"), Y2023)})
    agreed = Change(
        starts_on=Y2023,
        version=version,
        inputs={"mwh": "20"},
        instalment=Decimal("239.98"),
        own=own,
    )
    change_contract(contract=contract, change=agreed)
    client = client_as("Preispflege")
    assert "richtig ist 130,90" in client.get(contract.get_absolute_url()).text
    for _ in range(2):
        if way == "button":
            client.post(f"/mitteilungen/brief/{Notice.objects.first().pk}/berichtigen/")
            work_off()
        else:
            assert figures(notify(Y2023)) == [("T-1", "2380.00", "2618.00", "218.16")]

    _, corrected = Document.objects.order_by("pk")
    assert "261,80 € Gutschrift" in pdf_text(read_pdf(corrected))
    assert contract.instalment_on(Y2023) == Decimal("218.16")
    assert list(wrongly_told()) == []


def test_a_correction_does_not_credit_what_comes_from_a_smaller_quantity(db):
    version, _ = load_netz()
    contract = contract_on(version, number="T-1")
    notify(Y2023)
    own = OwnTerms(agreed_prices={"ap.1": AgreedPrice(Decimal("110.00"), Y2023)})
    less = Change(starts_on=Y2023, version=version, inputs={"mwh": "10"}, instalment=None, own=own)
    change_contract(contract=contract, change=less)

    assert figures(notify(Y2023)) == [("T-1", "1190.00", "1309.00", "109.08")]

    text = pdf_text(read_pdf(Document.objects.latest("pk")))
    assert "bei 2.879,80 €. Sie beruhte auf anderen Mengen." in text
    assert "130,90 € Gutschrift für ein volles Jahr, bei den heutigen Mengen" in text
    assert "121,00 110,00 -11,00 -13,09" in text
    assert "1.570,80" not in text


def test_a_move_to_another_unit_does_not_say_that_the_price_is_no_longer_charged(db):
    text = Path(netz.__file__).with_suffix(".toml").read_text("utf-8")
    first, _, second = text.rpartition('unit = "€/MWh"')
    old, new = published_tariff(f'{first}unit = "ct/kWh"{second}').versions.all()
    contract, day = contract_on(old), new.starts_on
    move_contracts(contracts=Contract.objects.all(), version=new, on=day)

    letter = composed(contract, Occasion.of_day(new, day)).letter

    assert {row.unit for row in letter.costs.rows if row.new.instead == "entfällt"} == {"€/MWh"}
    assert [reason.subject for reason in letter.reasons] == ["Tarifwechsel"]
