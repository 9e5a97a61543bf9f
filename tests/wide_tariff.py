"""An invented tariff that uses the whole language at once."""

from pathlib import Path

from tests.replay import published_tariff

TEXT = Path(__file__).with_suffix(".toml").read_text("utf-8")


def import_wide_tariff(text=TEXT):
    return published_tariff(text, supplier="Auenwerk").versions.first()
