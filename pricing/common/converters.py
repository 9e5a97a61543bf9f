"""`<day:name>` in a URL pattern."""

from datetime import date

from pricing.common.forms import PLAUSIBLE_YEARS


class DayConverter:
    regex = r"\d{4}-\d\d-\d\d"

    def to_python(self, value: str) -> date:
        day = date.fromisoformat(value)
        if day.year not in PLAUSIBLE_YEARS:
            raise ValueError(value)
        return day

    def to_url(self, value: date | str) -> str:
        return str(value)
