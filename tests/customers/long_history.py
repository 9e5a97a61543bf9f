"""A tariff that is adjusted every month, and a contract that has been told of each round."""

from datetime import date
from decimal import Decimal
from unittest.mock import patch

from pricing.engine.periods import add_months
from pricing.tariffs.files.importing import import_tariff
from quotes.notices.notifying import notify_all
from tests.customers.netz import contract_on
from tests.quotes.documents.pdfs import blank_pdf

START = date(2015, 1, 1)
TARIFF = """
format = 1
code = "monat{rounds}"
name = "Monatstarif {rounds}"

[[versions]]
starts_on = 2015-01-01
published = true
rounds = [{days}]
inputs = [{{ name = "mwh", label = "Menge", unit = "MWh", example = "20" }}]

[[versions.components]]
code = "ap"
label = "Arbeitspreis"
billing = "consumption"
unit = "€/MWh"
vat_class = "standard"
quantity = "mwh"
clause = "ap"
rows = [{{ price = "100,00" }}]

[[versions.clauses]]
code = "ap"
label = "Arbeitspreis"
formula = "P0 × (0,3 + 0,7 × I/I0)"
price_symbol = "P0"
months = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
symbols = [{{ name = "I", series = "monat{rounds}", window = "valid", base_value = "100" }}]

[[series]]
code = "monat{rounds}"
name = "Monatsindex {rounds}"
frequency = "monthly"
editions = [{{ values = {{ {values} }} }}]
"""


def contract_told_of(rounds, *, supplier):
    days = [add_months(START, months) for months in range(1, rounds + 1)]
    text = TARIFF.format(
        rounds=rounds,
        days=", ".join(f"{{ effective_on = {day} }}" for day in days),
        values=", ".join(f'{day:%Y-%m} = "{101 + at}"' for at, day in enumerate(days)),
    )
    tariff = import_tariff(text.encode(), supplier=supplier, publish=True)
    contract = contract_on(tariff.versions.get(), START, instalment=Decimal(200))
    with patch("quotes.notices.issuing.print_letter", return_value=blank_pdf()):
        notify_all(tariff=tariff, today=days[-1], warn=print)
    assert contract.notices.count() == rounds
    return contract
