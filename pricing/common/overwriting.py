"""The guard against a stale page, for a form that edits one record."""

from itertools import takewhile
from typing import Any

from django import forms

from pricing.common.history import history_entries
from pricing.common.refusals import refusal_as_error
from pricing.common.staleness import SeenField, fingerprint, refuse_if_stale

ADVICE = "Nicht gespeichert. Wenn Sie noch einmal speichern, gilt, was unten steht."


class GuardedModelForm(forms.ModelForm):
    """This form stops once if its record, which needs a history, has changed since it was shown."""

    seen = SeenField(required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        latest = self.instance.history.first() if self.instance.pk else None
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
        history = self.instance.history
        newest_first = history.values_list("history_id", flat=True)
        unseen = list(takewhile(lambda key: fingerprint(key) != seen, newest_first))
        return [
            f"{entry.user} hat inzwischen „{change.label}“ geändert, auf: {change.new}"
            for entry in history_entries(history.filter(history_id__in=unseen))
            for change in entry.changes
        ]
