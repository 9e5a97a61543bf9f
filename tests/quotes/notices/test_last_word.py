"""The last word to a customer is true, in whichever order things happen.

The network charges 121, 135 and 114 €/MWh in 2023 to 2025, and each house takes 20 MWh.
"""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.utils import timezone

from customers.contracts.endings.owners import change_owner
from customers.contracts.moves import move_contracts
from customers.contracts.operations import Change, amend_contract, change_contract
from customers.contracts.told.comparing import catch_up, look_after_comparisons
from customers.contracts.told.findings import wrongly_told
from customers.models import Contract, DueNotice, PendingComparison
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.models import IndexValue, VatRate
from pricing.rounds.operations import approve_round, calculate_round
from pricing.tariffs.operations import copy_version, publish_draft
from quotes.documents.standing import standing_of
from quotes.documents.store import read_pdf
from quotes.dossiers.erasure import erase_customer
from quotes.models import Document, Notice
from quotes.notices.occasions import Occasion, open_occasions
from quotes.notices.progress import runs_with_failures
from quotes.offers.decisions import accept_offer
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from tests.customers import netz
from tests.customers.netz import contract_on, due, load_netz
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import (
    DATED,
    command,
    composed,
    customer,
    figures,
    notify,
    started_run,
    work_off,
)
from tests.replay import published_tariff

Y2023, Y2024, Y2025 = (date(year, 1, 1) for year in (2023, 2024, 2025))
APRIL = date(2024, 4, 1)
NETZ = Path(netz.__file__).with_suffix(".toml").read_text("utf-8")
UP_TO_2023 = NETZ.replace(", { effective_on = 2024-01-01 }", "")


@pytest.fixture
def approve(user_with):
    def approve(version, on, index=None, *, provisional=False, reason="Der Index war vertippt."):
        values = IndexValue.objects.filter(period=str(on.year))
        values.update(is_provisional=provisional, **({"value": Decimal(index)} if index else {}))
        draft = calculate_round(version=version, on=on, by=None, reason=reason)
        return approve_round(price_round=draft, by=user_with("Freigabe"))

    return approve


def first_version(text):
    return published_tariff(text).versions.first()


def agree(contract, price, on, mwh="20"):
    own = OwnTerms(agreed_prices={"ap.1": AgreedPrice(Decimal(price), on)})
    change = Change(
        starts_on=on,
        version=contract.latest_state.version,
        inputs={"mwh": mwh},
        own=own,
        instalment=contract.latest_instalment,
    )
    change_contract(contract=contract, change=change)


def last_letter():
    return pdf_text(read_pdf(Document.objects.latest("pk")))


def on_day(number, day):
    return command("contract", number, "--date", str(day))


def test_a_round_approved_after_a_contract_began_is_told_for_its_first_day(db, approve):
    version = first_version(UP_TO_2023)
    contract = contract_on(version, date(2024, 1, 15), number="T-1", instalment=Decimal(240))
    approve(version, Y2024)

    assert on_day("T-1", "2024-06-01")["told"] == {"gross": "2879.80", "by": "entry"}
    assert [str(each.occasion.on) for each in open_occasions(today=DATED).current] == ["2024-01-01"]
    assert figures(notify(Y2024)) == [("T-1", "2879.80", "3213.00", "267.77")]

    text = last_letter()
    assert "Die Preisanpassung zum 01.01.2024 war noch nicht enthalten." in text
    assert "ab dem 15.01.2024 aus: 333,20 € Nachzahlung" in text
    assert "vereinbart sind" not in text
    assert (due(contract), on_day("T-1", "2024-01-15")["instalment"]) == ([], "267.77")

    approve(version, Y2024, 140)
    assert figures(notify("--all")) == [("T-1", "3213.00", "3046.40", "253.89")]


def test_an_order_confirmation_stays_the_word_until_a_letter_replaces_it(
    unprinted, user_with, approve
):
    version, clerk, today = first_version(UP_TO_2023), user_with("Vertrieb"), date(2023, 12, 1)
    terms = Terms(inputs={"mwh": "20"})
    draft = Draft(
        customer=customer(), tariff=version.tariff, priced_on=date(2024, 2, 1), terms=terms
    )
    offer = issue_offer(offer=create_draft(draft=draft, by=clerk), by=clerk, today=today)
    contract = accept_offer(offer=offer, on=today).contract

    agree(contract, "110", contract.starts_on)

    assert due(contract) == ["2024-02-01*"]


def test_correcting_the_first_state_is_no_news_and_hides_none(db, approve):
    version = first_version(UP_TO_2023)
    contract = contract_on(version, date(2024, 1, 15))
    agree(contract, "110", contract.starts_on)
    assert due(contract) == []

    other = contract_on(version, date(2024, 1, 15))
    approve(version, Y2024)
    fewer = Change(starts_on=other.starts_on, version=version, inputs={"mwh": "18"})
    change_contract(contract=other, change=fewer)
    assert due(other) == ["2024-01-15*"]


def test_another_start_takes_the_first_entry_along(db):
    contract = contract_on(load_netz()[0], date(2023, 6, 1))

    for start, expected in [(date(2022, 6, 1), ["2023-01-01", "2024-01-01"]), (APRIL, [])]:
        amend_contract(
            contract=contract, number="T-1", site=contract.site, starts_on=start, ends_on=None
        )
        assert due(contract) == expected


@pytest.mark.parametrize("is_corrected", [False, True])
def test_aprils_letter_is_corrected_when_januarys_round_comes_after_it(db, approve, is_corrected):
    version = first_version(UP_TO_2023.replace('"standard"', '"waerme"'))
    contract = contract_on(version, date(2023, 3, 1), number="T-1", instalment=Decimal(200))
    if is_corrected:
        approve(version, Y2024, 160)
    notify("--all")
    approve(version, Y2024, 150)

    assert due(contract) == ["2024-01-01*" if is_corrected else "2024-01-01", "2024-04-01*"]
    assert figures(notify("--all")) == [
        ("T-1", "2589.40", "2889.00", "223.14"),
        ("T-1", "2889.00", "3213.00", "248.17"),
    ]
    assert ("vertippt" if is_corrected else "war noch nicht enthalten") in last_letter()
    assert notify("--all") == []


def test_a_move_to_another_tariff_gets_a_second_letter_on_a_day_that_has_one(db):
    version, _ = load_netz()
    other = NETZ.replace('code = "netz"', 'code = "stadt"').replace('"100,00"', '"90,00"')
    other = first_version(
        other.replace(
            'code = "ap"\nlabel = "Arbeitspreis"\nbilling', 'code = "w"\nlabel = "Wärme"\nbilling'
        )
    )
    contract = contract_on(version, date(2023, 3, 1), number="T-1", instalment=Decimal(240))
    notify(Y2024)

    move_contracts(contracts=Contract.objects.all(), version=other, on=Y2024)

    assert notify("--all") == []
    assert figures(notify("--all", tariff="stadt")) == [("T-1", "2879.80", "2891.70", "240.99")]
    assert [standing_of(each).standing for each in Document.objects.all()] == ["valid", "replaced"]
    assert due(contract) == []


def test_an_empty_house_hears_of_its_energy_price_and_keeps_its_instalment(db):
    contract_on(load_netz()[0], mwh="0", number="T-1", instalment=Decimal(30))

    assert figures(notify(Y2023)) == [("T-1", "0.00", "0.00", "30.00")]

    assert "bis 500 MWh €/MWh 100,00 119,00 121,00 143,99" in last_letter()
    assert [price["net"] for price in on_day("T-1", Y2023)["prices"]] == ["121.00"]


def test_a_final_round_corrects_a_later_own_price_that_was_told(db, approve):
    version, _ = load_netz(rounds=False)
    approve(version, Y2023, 130, provisional=True)
    contract = contract_on(version, date(2023, 6, 1), agreed="110", number="T-1")
    approve(version, Y2024)
    assert notify("--all")[0]["new_gross"] == "2920.97"  # 122,73 €/MWh

    approve(version, Y2023, 120, reason="Der Wert steht fest.")

    assert list(wrongly_told()) == [
        "Vertrag T-1, Preise ab dem 01.01.2024: Arbeitspreis, bis 500\u00a0MWh: "
        "mitgeteilt 146,05\u00a0€/MWh brutto, richtig ist 155,01\u00a0€/MWh brutto."
    ]
    assert notify("--all")[0]["new_gross"] == "3100.19"  # 130,26 €/MWh
    assert "Grund: Der Wert steht fest." in last_letter()
    assert due(contract) == []


def test_a_round_corrected_before_any_letter_gives_a_plain_notice(db, approve):
    version, _ = load_netz()
    contract_on(version, date(2023, 3, 1))
    approve(version, Y2024, 140)

    notify(Y2024)

    assert Document.objects.get().title.startswith("Preismitteilung")
    assert not {"ersetzt", "Gutschrift", "vertippt.", "berichtigten"} & set(last_letter().split())


def test_nothing_is_settled_for_a_day_that_has_not_come(db, approve):
    version, _ = load_netz()
    contract = contract_on(version, date(2023, 3, 1))
    notify(Y2024)
    occasion = Occasion.of_round(approve(version, Y2024, 140))
    run = started_run(occasion)
    type(run).objects.update(dated=date(2023, 12, 15))

    assert composed(contract, occasion).letter.correction.is_past
    work_off()
    assert "Abgerechnet wird von Anfang an" in last_letter()
    assert "Gutschrift" not in last_letter()


def test_a_wrong_word_is_listed_whatever_its_age_and_on_a_copy_too(db, approve, user_with):
    version, _ = load_netz()
    copy, _ = copy_version(source=version, starts_on=date(2024, 7, 1), rebase=False)
    publish_draft(version=copy, by=user_with("Freigabe"), starts_on=copy.starts_on)
    contract = contract_on(version)
    move_contracts(contracts=Contract.objects.all(), version=copy, on=copy.starts_on)
    newcomer = contract_on(copy, date(2024, 8, 1))
    notify("--all")

    approve(version, Y2024, 140)

    (listed,) = open_occasions(today=DATED).current
    assert (listed.occasion.on, listed.count, listed.cause) == (Y2024, 2, "Berichtigung")
    assert len(notify(Y2024)) == 2
    assert due(contract) == due(newcomer) == []


def test_a_sale_before_a_letters_day_voids_it_and_the_buyer_is_told(db, client_as):
    contract = contract_on(load_netz()[0], date(2023, 3, 1), instalment=Decimal(240))
    notify(Y2024)

    bought = change_owner(
        contract=contract, new_owner=customer(), on=date(2023, 10, 1), today=DATED
    )

    assert (due(contract), due(bought)) == ([], ["2024-01-01"])
    assert standing_of(Document.objects.get()).standing == "void"
    assert "ist gegenstandslos" in client_as("Lesen").get(contract.get_absolute_url()).text
    assert Contract.objects.get(pk=contract.pk).latest_instalment == 240
    assert notify("--all")[0]["instalment"] == "267.77"
    assert list(wrongly_told()) == []


@pytest.mark.parametrize("order", ["sale, correction", "correction, sale"])
def test_a_buyers_instalment_is_corrected_like_the_sellers(db, approve, order):
    version, _ = load_netz()
    contract = contract_on(version, date(2023, 3, 1), number="ALT", instalment=Decimal(240))
    notify(Y2024)
    for step in order.split(", "):
        if step == "sale":
            change_owner(
                contract=contract, new_owner=customer(), on=APRIL, today=DATED, number="NEU"
            )
        else:
            approve(version, Y2024, 140)

    notify("--all")

    assert on_day("ALT", Y2024)["instalment"] == "253.88"
    assert on_day("NEU", APRIL)["instalment"] in ("253.88", "253.89")  # scaled once, or twice
    assert {each.data["entered_instalment"] for each in Document.objects.all()} == {None}


def test_page_and_billing_keep_the_instalment_that_was_told(db, approve, client_as):
    version, _ = load_netz()
    contract = contract_on(version, number="T-1", instalment=Decimal("198.33"))
    notify("--all")
    approve(version, Y2023, 111)

    assert figures(notify("--all")) == [("T-1", "2380.00", "2563.26", "213.60")]

    reply = on_day("T-1", Y2024)
    assert (reply["instalment"], reply["change"]["instalment"]) == ("267.75", "267.75")
    assert (
        "Mitgeteilter Abschlag: 267,75" in client_as("Lesen").get(contract.get_absolute_url()).text
    )


def test_marking_moves_no_instalment_and_each_correction_then_scales_it(db, approve):
    version, _ = load_netz()
    contract_on(version, number="T-1", instalment=Decimal(270))

    assert command("mark_told", "netz", "--until", "31.12.2024") == {"marked": 2}
    assert command("mark_told", "netz", "--until", "31.12.2024") == {"marked": 0}
    assert on_day("T-1", Y2024)["instalment"] == "270.00"

    for index, told, right, instalment in [
        (140, "3213.00", "3046.40", "256.00"),
        (160, "3046.40", "3379.60", "284.00"),
    ]:
        approve(version, Y2024, index)
        (listed,) = command("notices_due")["due"]
        assert (listed["kind"], listed["told_gross"], listed["gross"]) == (
            "correction",
            told,
            right,
        )
        assert notify("--all")[0]["instalment"] == instalment
        assert f"× {right[0]}.{right[1:4]},{right[5:]} € ÷ {told[0]}.{told[1:4]}" in last_letter()


def test_a_vat_rate_entered_afterwards_reaches_the_list_through_the_workers(db):
    contract = contract_on(load_netz()[0], APRIL)
    catch_up()
    standard = VatRate.objects.filter(vat_class__code="standard").first().vat_class
    VatRate.objects.create(vat_class=standard, starts_on=date(2024, 3, 1), percent=Decimal(20))

    for _ in range(2):
        look_after_comparisons(now=timezone.now())
    work_off()

    assert not PendingComparison.objects.exists()
    assert DueNotice.objects.get(contract=contract).is_correction
    notify("--all")
    assert "Es gilt ein anderer Satz der Umsatzsteuer." in last_letter()


def test_a_failure_stops_counting_once_its_letter_is_no_longer_due(db):
    version, _ = load_netz()
    contract = contract_on(version, date(2023, 3, 1), mwh="600")
    run = started_run(Occasion.of_day(version, Y2024))
    work_off()
    assert runs_with_failures(since=run.started_at) == [run]

    change_owner(contract=contract, new_owner=customer(), on=date(2023, 10, 1), today=DATED)
    catch_up()

    assert runs_with_failures(since=run.started_at) == []


def test_a_letter_that_is_marked_while_it_waits_is_not_issued(db):
    version, _ = load_netz()
    contract_on(version, date(2023, 3, 1))
    started_run(Occasion.of_day(version, Y2024))

    command("mark_told", "netz", "--until", "2024-01-01")
    work_off()

    assert Notice.objects.get().status == "needless"


def test_nothing_is_due_to_a_blocked_customer(db):
    contract = contract_on(load_netz()[0])
    assert len(command("notices_due")["due"]) == 2

    assert erase_customer(customer=contract.customer, today=DATED)

    assert command("notices_due")["due"] == []
