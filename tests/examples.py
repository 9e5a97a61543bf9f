from datetime import date

from pricing.examples import loading
from pricing.models import Tariff
from tests.replay import replay

TODAY = date(2026, 12, 21)


def load_example(code, today=TODAY):
    """The example's published version. On `TODAY`, musterwaerme has 01.01.2027 left to play."""
    replay(_load, code, today)
    return Tariff.objects.get(code=code).versions.first()


def _load(code, today):
    loading.load_example(code, today=today)
