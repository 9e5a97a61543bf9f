"""A contract's text stays on the draft's page, beside the fields that were filled from it."""

from dataclasses import dataclass
from typing import Self

from pydantic import TypeAdapter, ValidationError

from pricing.tariffs.pasting.clauses.text import MarkedText


@dataclass(frozen=True)
class PastedText:
    """This is a marked text with the remarks on it. The page keeps it in one hidden field."""

    marked: MarkedText
    remarks: list[str]

    @property
    def dumped(self) -> str:
        return _AS_JSON.dump_json(self).decode()

    @classmethod
    def loaded(cls, entry: str) -> Self | None:
        try:
            return _AS_JSON.validate_json(entry)  # type: ignore[return-value]
        except ValidationError:
            return None


_AS_JSON = TypeAdapter(PastedText)
