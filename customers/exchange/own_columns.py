"""The columns of own fields, each headed by its label."""

import re
from collections.abc import Mapping, Sequence

from customers.exchange.cells import one_line
from customers.exchange.lines import ListLine
from customers.exchange.tables import Target
from customers.models import OwnField
from customers.models.own_fields import VALUE_LENGTH, WithOwnFields
from pricing.engine.errors import Refusal, quoted

_CUT_BY_EXCEL = re.compile(r"\d(?:[.,]\d+)?E\+\d\d", re.IGNORECASE)


def own_key(field: OwnField) -> str:
    """Return the key of a field's target, which no other target can have."""
    return f"own {field.key}"


class OwnColumns:
    """These are the own fields of customers, of sites or of contracts, as a list has them."""

    def __init__(self, model: type[WithOwnFields]) -> None:
        self.fields = model.defined_fields()

    @property
    def targets(self) -> Sequence[Target]:
        return [Target(own_key(field), field.label) for field in self.fields]

    def read(self, line: ListLine) -> dict[OwnField, str]:
        """Return the text of each field that has a column."""
        texts = line.read_all({own_key(field): _read_text for field in self.fields})
        return {field: texts[own_key(field)] for field in self.fields if own_key(field) in texts}


def change_own_fields(record: WithOwnFields, texts: Mapping[OwnField, str]) -> list[str]:
    """Set own fields without saving the record, and describe the changes."""
    old = record.own_fields
    record.fill_own_fields({field.key: text for field, text in texts.items()})
    return [
        f"{field.label}: {old.get(field.key, '–')} → {text or '–'}"
        for field, text in texts.items()
        if old.get(field.key, "") != text
    ]


def _read_text(cell: str) -> str:
    if _CUT_BY_EXCEL.fullmatch(text := one_line(cell)):
        raise Refusal(
            f"Excel hat die Zahl zu {quoted(text)} gekürzt. "
            "Bitte die Spalte als Text formatieren und die Liste neu ausgeben."
        )
    if len(text) > VALUE_LENGTH:
        raise Refusal(f"{quoted(text)} ist länger als {VALUE_LENGTH} Zeichen.")
    return text
