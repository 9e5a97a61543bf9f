from datetime import date

from pricing.examples import loading

TODAY = date(2026, 12, 21)


def load_example(code, today=TODAY):
    """The example's published version. On `TODAY`, musterwaerme has 01.01.2027 left to play."""
    return loading.load_example(code, today=today).versions.first()
