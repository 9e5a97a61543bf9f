"""Tables inside a form, whose rows are added, moved and removed in the browser."""

from collections.abc import Iterator, Sequence
from typing import Any, Generic, TypeVar

from django.http import QueryDict

from pricing.engine.errors import Refusal
from pricing.tariffs.forms.base import PartForm
from pricing.tariffs.pasting import MAX_TABLE_ROWS


class RowForm(PartForm):
    """This form is one row of a `RowSet`, which knows it by its token."""

    token = ""

    @property
    def is_blank(self) -> bool:
        return not any(
            str(field.value() or "").strip()
            for field in self.visible_fields()
            if field.value() is not None
        )


Form = TypeVar("Form", bound=RowForm)


class RowSet(Generic[Form]):
    """A row set is like a formset, but has no counter and no order field.

    Each row posts a token under the set's prefix, so the rows come in the order of the page, and a
    row that was removed simply does not come. Blank rows are passed over.
    """

    def __init__(
        self,
        form_class: type[Form],
        data: QueryDict | None,
        records: Sequence[Any],
        *,
        prefix: str,
        **options: Any,
    ) -> None:
        self.form_class, self.prefix, self.options = form_class, prefix, options
        by_token = {str(record.pk or f"new{n}"): record for n, record in enumerate(records)}
        tokens = list(by_token if data is None else dict.fromkeys(data.getlist(prefix)))
        if len(tokens) > MAX_TABLE_ROWS:
            raise Refusal(f"Eine Tabelle darf höchstens {MAX_TABLE_ROWS} Zeilen haben.")
        self.forms = [self._form(token, data, by_token.get(token)) for token in tokens]
        self.filled = [form for form in self.forms if data is not None and not form.is_blank]
        for form in self.forms:
            if form not in self.filled:
                form.errors.clear()

    def __iter__(self) -> Iterator[Form]:
        return iter(self.forms)

    @property
    def placeholder(self) -> str:
        """What editor.js replaces with a new token. A table within a row has its own."""
        return f"__{self.prefix.rpartition('-')[2]}__"

    @property
    def pattern(self) -> Form:
        return self._form(self.placeholder, None, None)

    def is_valid(self) -> bool:
        return all([form.is_valid() for form in self.filled])  # noqa: C419 (each shows its errors)

    @property
    def records(self) -> list[Any]:
        return [form.instance for form in self.filled]

    def _form(self, token: str, data: QueryDict | None, record: Any) -> Form:
        form = self.form_class(
            data, instance=record, prefix=f"{self.prefix}-{token}", **self.options
        )
        form.token = token
        for field in form.fields.values():
            field.widget.attrs["aria-label"] = field.label
        return form
