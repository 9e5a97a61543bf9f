from pathlib import Path

import pytest

from customers.contracts.billing import contract_price_rows
from customers.models import Contract
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff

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
