"""The one guard against a stale page: acting on something that has changed since it was shown.

A page carries the `fingerprint` of what it shows in a `SeenField`. The operation locks its rows,
takes the fingerprint again, and calls `refuse_if_stale` with both.
"""

from hashlib import sha256

from django import forms

from pricing.engine.errors import Refusal


def fingerprint(*shown: object) -> str:
    """Return a text that changes whenever one of the values does. Each needs a stable `repr`."""
    return sha256(repr(shown).encode()).hexdigest()


def refuse_if_stale(*, seen: str, current: str, message: str) -> None:
    """Refuse with `message`, unless the fingerprint that the user has `seen` still holds."""
    if seen != current:
        raise Refusal(message)


class SeenField(forms.CharField):
    """This hidden field takes a fingerprint to the browser and back."""

    widget = forms.HiddenInput
