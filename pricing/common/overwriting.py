"""The guard against a stale page, for a form that edits records with a history."""

from itertools import takewhile
from typing import Any

from django import forms
from django.db.models import QuerySet

from pricing.common.history import HistoryEntry, history_entries
from pricing.common.refusals import refusal_as_error
from pricing.common.staleness import SeenField, fingerprint, refuse_if_stale

ADVICE = "Nicht gespeichert. Wenn Sie noch einmal speichern, gilt, was unten steht."


class GuardedForm(forms.Form):
    """This form stops once if the history that it `guards` has grown since it was shown."""

    seen = SeenField(required=False)

    def guard(self, history: QuerySet[Any]) -> None:
        self._history, latest = history, history.first()
        self.initial["seen"] = fingerprint(latest.history_id) if latest else ""

    def clean(self) -> None:
        super().clean()
        seen, current = self.cleaned_data.pop("seen", ""), self.initial["seen"]
        # A colleague who saved without changing anything is not worth a warning.
        changes = self._changes_since(seen) if seen and current else []
        if not changes:
            return
        with refusal_as_error(self):
            refuse_if_stale(seen=seen, current=current, message="\n".join([*changes, ADVICE]))
        # The user has now seen the changes, so the next attempt goes through.
        self.data = {**dict(self.data.items()), self.add_prefix("seen"): current}

    def _changes_since(self, seen: str) -> list[str]:
        newest_first = self._history.values_list("history_id", flat=True)
        unseen = list(takewhile(lambda key: fingerprint(key) != seen, newest_first))
        entries = history_entries(self._history.filter(history_id__in=unseen))
        return [sentence for entry in entries for sentence in _in_words(entry)]


class GuardedModelForm(GuardedForm, forms.ModelForm):
    """This form guards the one record that it edits, which needs a history."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        history = self.instance.history
        self.guard(history.all() if self.instance.pk else history.none())


def _in_words(entry: HistoryEntry) -> list[str]:
    return [
        f"{entry.user} hat inzwischen „{change.label}“ geändert, auf: {change.new}"
        for change in entry.changes
    ] or [f"{entry.user} hat inzwischen „{entry.subject}“ {entry.action}."]
