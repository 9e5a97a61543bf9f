"""Two people editing one record."""

from typing import Any

from django import forms

from pricing.common.history import history_entries


class GuardedModelForm(forms.ModelForm):
    """Stops once if the record, which needs a history, has changed since the page was opened."""

    seen = forms.IntegerField(required=False, min_value=0, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        latest = self.instance.history.first() if self.instance.pk else None
        self.initial["seen"] = latest and latest.history_id

    def clean(self) -> None:
        super().clean()
        seen = self.cleaned_data.pop("seen", None)
        if seen is None or not self.instance.pk:
            return
        changes = [
            f"{entry.user} hat inzwischen „{change.label}“ geändert, auf: {change.new}"
            for entry in history_entries(self.instance.history.filter(history_id__gt=seen))
            for change in entry.changes
        ]
        if changes:
            advice = "Nicht gespeichert. Wenn Sie noch einmal speichern, gilt, was unten steht."
            self.add_error(None, "\n".join([*changes, advice]))
            self.data = {**dict(self.data.items()), self.add_prefix("seen"): self.initial["seen"]}
