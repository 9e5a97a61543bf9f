"""Loads the examples as any tariff file is loaded, on fictitious suppliers' letterheads."""

import tomllib
from datetime import date
from pathlib import Path
from typing import Any

from django.db import transaction

from pricing.examples.invented import play_until
from pricing.models import Supplier, Tariff
from pricing.tariffs.files.importing import import_tariff

FOLDER = Path(__file__).parent


def load_examples(*, today: date) -> None:
    for supplier in _manifest()["suppliers"]:
        for code in supplier["tariffs"]:
            load_example(code, today=today)


@transaction.atomic
def load_example(code: str, *, today: date) -> Tariff:
    """A tariff that is already there stays as it is."""
    if tariff := Tariff.objects.filter(code=code).first():
        return tariff
    manifest = _manifest()
    details = next(item for item in manifest["suppliers"] if code in item.pop("tariffs"))
    supplier, _ = Supplier.objects.get_or_create(name=details["name"], defaults=details)
    tariff = import_tariff((FOLDER / f"{code}.toml").read_bytes(), supplier=supplier, publish=True)
    play_until(today, version=tariff.versions.get(), recipes=manifest["invented"])
    return tariff


def _manifest() -> dict[str, Any]:
    return tomllib.loads((FOLDER / "demo.toml").read_text("utf-8"))
