from datetime import date

from pricing import catalogue
from pricing.examples import loading

TODAY = date(2026, 12, 21)


def load_example(code, today=TODAY):
    """The example's published version. On `TODAY`, musterwaerme has 01.01.2027 left to play."""
    version = loading.load_example(code, today=today).versions.first()
    catalogue.forget_loaded()  # a test may still alter it, as no user can
    return version
