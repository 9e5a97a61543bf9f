"""Laws 6 to 8 over random events, played through the real operations in random order."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest
from django.db import transaction

from customers.contracts.billing import contract_price_rows
from customers.contracts.endings.owners import change_owner
from customers.contracts.endings.terminating import cancel_contract, withdraw_termination
from customers.contracts.moves import move_contracts
from customers.contracts.operations import Change, change_contract, withdraw_change
from customers.contracts.timelines import Timelines
from customers.contracts.told.backlog import all_due
from customers.contracts.told.comparing import Comparer
from customers.contracts.told.findings import wrongly_told
from customers.models import Contract, Termination
from pricing.engine.contracts.price_list import PriceList
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount
from pricing.models import IndexValue
from pricing.rounds.operations import approve_round, calculate_round
from quotes.models import Notice
from quotes.notices import issuing
from tests.customers import netz
from tests.customers.netz import contract_on
from tests.pricing.engine.contracts.rebuilding import bill, engines_bill
from tests.quotes.documents.pdfs import blank_pdf
from tests.quotes.notices.helpers import DATED, command, customer, notify
from tests.replay import published_tariff

NETZ = Path(netz.__file__).with_suffix(".toml").read_text("utf-8")
FIRST, LAST = date(2022, 1, 1), date(2025, 12, 31)
ROUNDS = [date(year, 1, 1) for year in (2023, 2024, 2025)]
TURNS = [*ROUNDS, date(2022, 10, 1), date(2024, 4, 1), date(2025, 7, 1)]  # with VAT and the move
PROBES = sorted({day + timedelta(days=shift) for day in TURNS for shift in (-1, 0, 45)})


@pytest.fixture(autouse=True)
def _unprinted_notices(monkeypatch):
    pdf = blank_pdf()
    monkeypatch.setattr(issuing, "print_letter", lambda *_: pdf)


class Utility:
    """Each event is a method. Whether an operation refuses is part of the play."""

    def __init__(self, seed, approver):
        self.pick, self.approver = Random(seed), approver
        text = NETZ.replace("rounds = [", "# [").replace('"standard"', '"waerme"')
        if seed % 3 == 1:
            text = text.replace("contract_start = false", "contract_start = true")
        self.old, self.new = published_tariff(text).versions.all()

    def day(self):
        anywhere = FIRST + timedelta(days=self.pick.randrange((LAST - FIRST).days))
        return self.pick.choice([anywhere, self.pick.choice(TURNS)])

    def contract(self):
        return self.pick.choice(list(Contract.objects.order_by("pk")))

    def own_terms(self, since):
        price = Decimal(self.pick.randrange(8000, 14000)).scaleb(-2)
        size, last_day = Decimal(self.pick.randrange(1, 20)), since + timedelta(days=400)
        return self.pick.choice(
            [
                OwnTerms(),
                OwnTerms(agreed_prices={"ap.1": AgreedPrice(price, since)}),
                OwnTerms(discounts=(Discount(size=size, ends_on=last_day),)),
            ]
        )

    def approve(self, on, index):
        IndexValue.objects.filter(period=str(on.year)).update(value=Decimal(index))
        draft = calculate_round(version=self.old, on=on, by=None, reason="Vertippt.")
        approve_round(price_round=draft, by=self.approver)

    def sign(self):
        day, mwh = self.day(), self.pick.choice(["0", "20", "33"])
        instalment = self.pick.choice([None, Decimal(0), Decimal(240)])
        contract_on(self.old, day, mwh=mwh, own=self.own_terms(day), instalment=instalment)

    def round_or_correction(self):
        self.approve(self.pick.choice(ROUNDS), self.pick.randrange(90, 170))

    def move(self):
        chosen = Contract.objects.filter(pk=self.contract().pk)
        move_contracts(contracts=chosen, version=self.new, on=self.new.starts_on)

    def change(self):
        contract = self.contract()
        latest = contract.latest_state
        day = max(self.day(), latest.starts_on)
        change = Change(
            starts_on=day,
            version=latest.version,
            inputs={"mwh": self.pick.choice(["0", "20", "27"])},
            own=self.own_terms(day),
            instalment=contract.latest_instalment,
        )
        change_contract(contract=contract, change=change)

    def take_a_change_back(self):
        withdraw_change(state=self.contract().latest_state)

    def sell(self):
        change_owner(contract=self.contract(), new_owner=customer(), on=self.day(), today=DATED)

    def cancel(self):
        cancel_contract(contract=self.contract(), received_on=DATED, ends_on=self.day())

    def take_an_end_back(self):
        if termination := Termination.objects.in_force().last():
            withdraw_termination(termination=termination, today=DATED)

    def notify_a_day(self):
        notify(self.pick.choice(TURNS))

    def notify_all(self):
        notify("--all")

    def mark(self):
        command("mark_told", "netz", "--until", str(self.day()))

    def play(self, steps):
        usual = [self.round_or_correction, self.change, self.notify_a_day, self.notify_all]
        rare = [self.sign, self.move, self.sell, self.cancel, self.mark]
        self.sign()
        for _ in range(steps):
            event = self.pick.choice(
                [*usual * 2, *rare, self.take_a_change_back, self.take_an_end_back]
            )
            with suppress(Refusal):
                event()
            assert_the_list_is_the_comparison()


def assert_the_list_is_the_comparison():
    fields = ("contract_id", "effective_on", "version_id", "occasion_on", "is_correction")
    stored = set(all_due().values_list(*fields))
    afresh = Comparer().due_notices(Contract.objects.values_list("pk", flat=True))
    assert stored == {tuple(getattr(row, name) for name in fields) for row in afresh}


def assert_the_last_word_is_true(contract):
    """Law 7, and what the last letter for each day has printed."""
    record = Timelines().record_of(contract)
    timeline = record.timeline
    for day in filter(timeline.runs_on, {*PROBES, *record.days}):
        believed = record.belief_on(day).price_list_for(timeline.prices_on(day).stage)
        true = timeline.price_list_on(day)
        assert [row.price for row in believed.rows] == [row.price for row in true.rows]
        assert believed.cost.yearly == true.cost.yearly
    for notice in contract.notices.filter(status="issued", correction=None):
        day, printed = notice.effective_on, notice.document.data["costs"]
        if timeline.runs_on(day) and record.belief_on(day).by == "notice":
            price = timeline.price_list_on(day).rows[0].price
            assert printed["rows"][0]["new"]["gross"] == str(price.gross)
            assert timeline.proposals.get(day, 0) == Decimal(printed["instalment"]["new"])


def assert_billing_can_rebuild(contract):
    """Law 8, from the export alone."""
    heading, *table = contract_price_rows(
        Contract.objects.filter(pk=contract.pk), on=FIRST, until=LAST
    )
    exported = [dict(zip(heading, row, strict=True)) for row in table]
    timeline = Timelines().of(contract)
    for day in filter(timeline.runs_on, PROBES):
        of_day = [row for row in exported if row["gültig ab"] <= day <= row["gültig bis"]]
        rows = [
            {
                "component": row["Kürzel"],
                "formula": row["Formel"],
                "vat_percent": row["USt. in %"],
                "on_request": row["Formel ergibt"] == "Menge ohne Preis",
            }
            for row in of_day
        ]
        prices = timeline.price_list_on(day)
        assert {row["Abschlag"] for row in of_day} == {timeline.instalment_on(day)}
        for mwh in (17, 501):
            cost = PriceList(prices.level, {"mwh": str(mwh)}, prices.own).cost
            assert bill(rows, "net", mwh=mwh) == engines_bill(cost)


@pytest.mark.parametrize("seed", range(9))
def test_the_last_word_is_true_and_billing_can_rebuild_it(user_with, seed):
    Utility(seed, user_with("Freigabe")).play(steps=24)

    notify("--all")

    assert (notify("--all"), list(all_due()), list(wrongly_told())) == ([], [], [])
    assert not Notice.objects.still_failed().exists()
    for contract in Contract.objects.all():
        assert_the_last_word_is_true(contract)
        assert_billing_can_rebuild(contract)


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_entry_changes_no_price(user_with, seed):
    """Law 6. Each list keeps its own order, as rounds and a contract's states must."""
    utility = Utility(seed, user_with("Freigabe"))
    pick, old = utility.pick, utility.old
    start, agreed_on, sold_on = (date(year, pick.randint(1, 12), 1) for year in (2022, 2023, 2024))
    own = [utility.own_terms(start), utility.own_terms(agreed_on)]
    change = Change(starts_on=agreed_on, version=old, inputs={"mwh": "25"}, own=own[1])
    values = [(on, index) for on in ROUNDS for index in pick.sample(range(90, 170), 2)]

    def latest():
        return Contract.objects.latest("pk")

    lists = [
        [lambda value=value: utility.approve(*value) for value in values],
        [
            lambda: contract_on(old, start, own=own[0]),
            lambda: change_contract(contract=latest(), change=change),
            lambda: change_owner(contract=latest(), new_owner=customer(), on=sold_on, today=DATED),
            lambda: move_contracts(
                contracts=Contract.objects.filter(ends_on=None),
                version=utility.new,
                on=utility.new.starts_on,
                drop_own_bases=True,
            ),
        ],
        [utility.notify_all] * 2,
    ]
    outcomes = []
    for _ in range(3):
        with transaction.atomic():
            turns = [iter(events) for events in lists]
            order = [turn for turn, events in zip(turns, lists, strict=True) for _ in events]
            for turn in pick.sample(order, len(order)):
                next(turn)()
            timelines = map(Timelines().of, Contract.objects.order_by("pk"))
            outcomes.append(
                [t.cost_on(d).yearly for t in timelines for d in PROBES if t.runs_on(d)]
            )
            transaction.set_rollback(True)
    assert outcomes[0] == outcomes[1] == outcomes[2]
