"""How every page that makes or extends a contract has an overlap confirmed."""

from collections.abc import Iterator
from contextlib import contextmanager

from django import forms

from customers.contracts.overlaps import Overlap


class OverlapField(forms.BooleanField):
    """This box is named `allow_overlap`, and `customers/contracts/_overlap.html` shows it."""

    def __init__(self) -> None:
        super().__init__(label="Beide Verträge sollen nebeneinander laufen", required=False)


@contextmanager
def overlap_as_question(form: forms.BaseForm) -> Iterator[None]:
    """End the block at an overlap, and have the form ask for its confirmation."""
    try:
        yield
    except Overlap as overlap:
        form.add_error("allow_overlap", str(overlap))
