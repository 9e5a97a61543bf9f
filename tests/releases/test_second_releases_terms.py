"""The upgrade keeps each contract's prices, unless release 1.1 had inferred a fact wrongly.

That release wrote `1.1-terms/home.zip` from lists, on `tests/customers/two_prices.toml`. Never
write it anew. Contracts named OK-… look like the faulty ones, and were right.

BASISWERT  A base value was added later, and took the day of an older base price.
BEGINN     Its `Beginn` lies before its first state's `Gültig ab`.
EINHEIT    A move to ct/kWh repeated the agreed price in €/MWh.
MENGE      A new consumption repeated the agreed price, which undid the rounds since.
NACHLASS   A new discount took the end of one that had ended.
UMZUG      A move by an exported list kept the old `Basis gilt seit`, which here did no harm.
ZEILE      A base price for one row dated that of another row anew.
ZURUECK    A move was corrected back, and left its day behind.
"""

import json
from pathlib import Path

from tests.releases.installation import upgraded

HOME = Path(__file__).parent / "1.1-terms" / "home.zip"


def print_costs():
    """Runs in the upgraded installation."""
    from datetime import date

    from customers.contracts.timelines import Timelines
    from customers.models import Contract

    for contract in Contract.objects.order_by("number"):
        days = (date(2023, 7, 1), date(2024, 10, 1), date(2025, 2, 1))
        lived = [day for day in days if contract.states.first().starts_on <= day]
        timeline, last = Timelines().of(contract), contract.ends_on or date.max
        print(contract.number, *(timeline.cost_on(day).yearly.net for day in lived if day <= last))


def test_only_wrong_prices_change_and_each_such_contract_is_named(tmp_path):
    run = upgraded(HOME, tmp_path)

    costs = run("shell", "-v0", "-c", f"from {__name__} import print_costs; print_costs()")
    warnings = json.loads(run("verify", "--json"))["warnings"]
    due = json.loads(run("notices_due", "--json"))["due"]

    assert costs.splitlines() == [
        "BASISWERT 3025.00 3025.00 2570.00",  # the release began with 2721.60
        "BEGINN 3355.60 2859.60",  # 3375.00 2892.00
        "EINHEIT 2805.00 3475.00 2978.00",  # 22675.00 19490.00
        "MENGE 2805.00 2884.14 2435.52",  # 2655.00 2242.02
        "NACHLASS 3025.00 3206.25 2707.50",  # 3375.00 2850.00
        "OK-ALTE-BASIS 3025.00 3375.00 2850.00",
        "OK-BASIS 2573.55 3184.00 2697.25",
        "OK-GEKAUFT 3915.00 3306.00",
        "OK-NEU-VEREINBART 2805.00 2875.00 2427.80",
        "OK-VERKAUFT 2541.00",
        "OK-WECHSEL 2600.00 2994.60 2567.00",
        "UMZUG 3025.00 3475.00 2978.00",
        "ZEILE 2904.00 3140.00 3420.00",  # 3000.00 in between
        "ZURUECK 3025.00 3355.60 2859.60",  # 3375.00 2892.00
    ]
    mended = [text.split(":")[0].split()[1] for text in warnings if "Update" in text]
    assert mended == ["BASISWERT", "BEGINN", "EINHEIT", "MENGE", "NACHLASS", "ZEILE", "ZURUECK"]
    assert any("01.09.2024 kostet er 4.135,25\xa0€ statt 26.983,25\xa0€" in t for t in warnings)
    assert [tuple(each.values())[:5] for each in due if each["kind"] == "correction"] == [
        ("BEGINN", "2024-06-01", "correction", "4016.25", "3993.16"),
        ("MENGE", "2024-07-01", "correction", "3159.45", "3432.13"),
    ]
