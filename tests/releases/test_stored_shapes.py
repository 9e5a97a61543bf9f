"""Frozen results are a storage format. Each release's `shapes.json` must stay readable."""

import json
from datetime import date
from pathlib import Path

import pytest

from pricing.common.snapshots import UnreadableSnapshot, freeze, thaw
from pricing.engine.adjustment import Adjustment
from tests.pricing.engine.contracts.network import network
from tests.releases.shapes import shapes

HERE = Path(__file__).parent
# What a tested migration rewrites.
MIGRATED = {"1.1": ("OwnTerms.base", "OwnTerms.discounts_end_on")}


def test_the_shapes_are_those_that_are_committed():
    """After a deliberate change: python -m tests.releases.shapes > tests/releases/shapes.json"""
    assert shapes() == json.loads((HERE / "shapes.json").read_text())


@pytest.mark.parametrize("release", sorted(path.parent.name for path in HERE.glob("*/shapes.json")))
def test_all_that_a_release_could_store_still_has_its_place(release):
    then = json.loads((HERE / release / "shapes.json").read_text())
    migrated = MIGRATED.get(release, ())
    then = {path: kinds for path, kinds in then.items() if not path.startswith(migrated)}
    now = {path: set(kinds.split()) for path, kinds in shapes().items()}

    def fits(path):
        return set(then[path].split()) - {"required"} <= now.get(path, set())

    def was_absent(path):
        return path not in then and path.rpartition(".")[0] in then

    assert [path for path in then if not fits(path)] == []
    assert [path for path, kinds in now.items() if "required" in kinds and was_absent(path)] == []


def test_an_unknown_key_is_refused_rather_than_passed_over():
    frozen = freeze(network(130, waivers={2023: "1.00"}).book.adjustment_on(date(2023, 1, 1)))
    assert str(thaw(Adjustment, frozen).rows[0].new_price) == "1.00"
    row = frozen["clauses"][0]["rows"][0]
    row["verzicht"] = row.pop("waiver")

    with pytest.raises(UnreadableSnapshot, match=r"clauses\.0\.rows\.0\.verzicht"):
        thaw(Adjustment, frozen)
