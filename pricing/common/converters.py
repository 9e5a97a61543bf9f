"""`<day:name>` in a URL pattern."""

from datetime import date

from pricing.common.forms import PLAUSIBLE_YEARS


class DayConverter:
    """This converter turns `2021-07-01` in an address into a date."""

    regex = r"\d{4}-\d\d-\d\d"

    def to_python(self, value: str) -> date:
        day = date.fromisoformat(value)
        if day.year not in PLAUSIBLE_YEARS:
            raise ValueError(value)
        return day

    def to_url(self, value: date | str) -> str:
        return str(value)
