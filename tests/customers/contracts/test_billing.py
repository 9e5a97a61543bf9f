import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from customers.contracts.billing import contract_price_rows
from customers.models import Contract
from pricing import catalogue
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.extras import Discount
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff
from tests.customers.long_history import contract_told_of
from tests.customers.netz import contract_on, load_netz

WIDE_TARIFF = Path(__file__).parents[2] / "wide_tariff.toml"


# With 2.000 kWh: 400,00 € at most, less 666,75 € and the minimum of 4 MWh at 90,00 €.
@pytest.mark.parametrize(("kwh", "capped_by"), [("27000", "None"), ("2000", "-626.75")])
def test_billing_learns_of_a_lump_sum_and_of_a_cap_that_may_not_bite(contract_with, kwh, capped_by):
    tariff = import_tariff(WIDE_TARIFF.read_bytes(), supplier=Supplier.objects.get(), publish=True)
    contract = contract_with(version=tariff.versions.get(), inputs={"kw": "15", "kwh": kwh})
    heading, *rows = contract_price_rows(Contract.objects.all(), on=contract.starts_on)
    by_key = {row[8]: dict(zip(heading, row, strict=True)) for row in rows}
    assert (by_key["grund.1"]["Einheit"], by_key["grund.1"]["Hinweis"]) == ("€/Jahr", "pauschal")
    assert "höchstens 0,20" in by_key["kappung"]["Hinweis"]
    assert str(by_key["kappung"]["Jahresbetrag"]) == capped_by


def test_a_span_has_a_period_for_each_change_and_a_zone_on_request(db, tmp_path):
    own = OwnTerms(discounts=(Discount(size=Decimal(10)),))
    contract_on(load_netz()[0], mwh="0", own=own, ends_on=date(2024, 6, 30))

    call_command(
        "export_contract_prices", "--from=2023-06-01", "--to=2025-01-01", f"--out={tmp_path}/a.csv"
    )

    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    columns = ("gültig ab", "gültig bis", "Schlüssel", "netto", "Hinweis")
    assert [tuple(row[name] for name in columns) for row in rows] == [
        ("01.06.2023", "31.12.2023", "ap.1", "121,00", ""),
        ("01.06.2023", "31.12.2023", "ap.2", "", "auf Anfrage"),
        ("01.06.2023", "31.12.2023", "'+nachlass.1.0", "-10", ""),
        ("01.01.2024", "30.06.2024", "ap.1", "135,00", ""),
        ("01.01.2024", "30.06.2024", "ap.2", "", "auf Anfrage"),
        ("01.01.2024", "30.06.2024", "'+nachlass.1.0", "-10", ""),
    ]


def test_a_contracts_page_takes_no_more_queries_for_a_longer_history(db, client_as):
    supplier, client, counts = load_netz()[0].tariff.supplier, client_as("Lesen"), []
    for rounds in (3, 27):
        url = contract_told_of(rounds, supplier=supplier).get_absolute_url()
        client.get(url)
        catalogue.forget_loaded()
        with CaptureQueriesContext(connection) as queries:
            page = client.get(url).text
        counts.append(len(queries))

    assert counts[0] == counts[1]
    # Two of the last 24 days are the VAT changes of 2020 and 2021, for which letters are due.
    assert (page.count("Mitgeteilter Abschlag"), "Auch die früheren" in page) == (22, True)
    assert client.get(f"{url}?alle").text.count("Mitgeteilter Abschlag") == 27
