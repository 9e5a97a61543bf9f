"""Lists of forms within a page: a draft's prices, a table's rows, an input's options."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.http import QueryDict

from pricing.engine.errors import Refusal
from pricing.tariffs.forms.base import PartForm
from pricing.tariffs.pasting.lines import MAX_TABLE_ROWS


class RowForm(PartForm):
    """This form is one row of a `RowSet`, which knows it by its token."""

    token = ""

    @property
    def entries(self) -> list[tuple[str, str]]:
        """All that the row has on the page, to keep it there while it is not drawn."""
        return self.parked("", drawn=[])

    @property
    def is_blank(self) -> bool:
        return not any(self[name].text for name in self.fields)


Form = TypeVar("Form", bound=RowForm)


class RowSet(Generic[Form]):
    """A row set is like a formset, but has no counter and no order field.

    Each row posts a token under the set's prefix, so the rows come in the order of the page, and a
    row that was removed simply does not come. Blank rows are passed over.
    """

    def __init__(
        self,
        form_class: type[Form],
        data: QueryDict,
        records: Sequence[Any],
        *,
        prefix: str,
        tokens: Sequence[str] | None = None,
        at_least: int = 0,
        **options: Any,
    ) -> None:
        """With `tokens`, one for each record, the rows are fixed and the page has no say."""
        self.prefix = prefix
        by_token = dict(zip(tokens or [str(r.pk) for r in records], records, strict=True))
        self.tokens = list(by_token)
        if tokens is None and prefix in data:
            self.tokens = list(dict.fromkeys(filter(None, data.getlist(prefix))))
        if len(self.tokens) > MAX_TABLE_ROWS:
            raise Refusal(f"Eine Tabelle darf höchstens {MAX_TABLE_ROWS} Zeilen haben.")
        while len(self.tokens) < at_least:
            self.tokens.append(new_token(self.tokens))
        self.forms: list[Form] = []
        for token in self.tokens:
            record = by_token.get(token)
            form = form_class(data, instance=record, prefix=f"{prefix}-{token}", **options)
            form.token = token
            self.forms.append(form)

    def __iter__(self) -> Iterator[Form]:
        for form in self.forms:
            if form not in self.filled:
                form.errors.clear()
            yield form

    @cached_property
    def filled(self) -> list[Form]:
        return [form for form in self.forms if not form.is_blank]

    @property
    def records(self) -> list[Any]:
        return [form.instance for form in self.filled]


def new_token(taken: Sequence[str]) -> str:
    """Return a token for one more row."""
    return next(token for n in range(len(taken) + 1) if (token := f"new{n}") not in taken)
