from datetime import date

import pytest

from pricing.engine.errors import Refusal
from pricing.engine.periods import Frequency
from pricing.engine.windows import Window, WindowKind

MONTHLY, QUARTERLY = Frequency.MONTHLY, Frequency.QUARTERLY


@pytest.mark.parametrize(
    ("window", "frequency", "span"),
    [
        (Window(kind=WindowKind.MEAN, lag=3), MONTHLY, "Oktober 2023 bis September 2024"),
        (
            Window(kind=WindowKind.MEAN, length=4, lag=3),
            QUARTERLY,
            "4. Quartal 2023 bis 3. Quartal 2024",
        ),
        (Window(kind=WindowKind.MEAN, length=1, lag=1), QUARTERLY, "3. Quartal 2024"),
        (Window(kind=WindowKind.MEAN, length=1), MONTHLY, "Dezember 2024"),
        (Window(kind=WindowKind.MONTH, month=7, years_back=1), MONTHLY, "Juli 2024"),
        (Window(kind=WindowKind.YEAR), MONTHLY, "Januar 2025 bis Dezember 2025"),
        (Window(kind=WindowKind.YEAR, years_back=2), Frequency.YEARLY, "2023"),
        (Window(kind=WindowKind.VALID), Frequency.DATED, "am 01.01.2025 gültiger Wert"),
    ],
)
def test_a_window_is_spelled_out(window, frequency, span):
    assert window.span(date(2025, 1, 1), frequency) == span


def test_a_window_must_fit_its_series():
    with pytest.raises(Refusal, match="Turnus"):
        Window(kind=WindowKind.MEAN).periods(date(2025, 1, 1), Frequency.YEARLY)
