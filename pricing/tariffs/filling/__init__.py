"""Typing what was pasted into the fields of a draft's page. Start at `paste_into_draft`."""

from pricing.engine.errors import Refusal
from pricing.models import TariffVersion
from pricing.tariffs.filling.clauses import fill_in_clauses
from pricing.tariffs.filling.prices import fill_in_rows, fill_in_sheet
from pricing.tariffs.forms.commands import Outcome
from pricing.tariffs.forms.draft import CLAUSE_TEXT, DraftForm


def paste_into_draft(outcome: Outcome, field: str, text: str, *, version: TariffVersion) -> None:
    """Read `text` as the field that it was pasted into suggests: clauses, a sheet or rows."""
    form = DraftForm(outcome.entries.copy(), version=version)
    if field == CLAUSE_TEXT:
        return fill_in_clauses(outcome, form)
    prefix, _, column = field.rpartition("-")
    for price in form.prices.forms:
        if prefix == price.prefix:
            return fill_in_sheet(outcome, form, text)
        for owner in (price, *price.factors.forms):
            prefixes = [row.prefix for row in owner.rows.forms]
            if prefix in prefixes:
                start = prefixes.index(prefix)
                return fill_in_rows(outcome, owner, text, start=start, column=column)
    raise Refusal("Hier lassen sich nicht mehrere Zellen einfügen.")
