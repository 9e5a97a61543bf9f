"""What the pages with fields for values share."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied

from pricing.common.pages import StaffRequest
from pricing.common.refusals import refusal_as_error
from pricing.indices.forms import ConfirmationForm, ValuesForm
from pricing.indices.values import review_values, save_values

MAY_VIEW = "pricing.view_indexvalue"
MAY_ENTER = "pricing.change_indexvalue"


def save_typed(request: StaffRequest, form: ValuesForm) -> tuple[bool, ConfirmationForm | None]:
    """Save a form that was sent. Return whether it was, and else the questions it raised."""
    if form.is_bound and not request.user.has_perm(MAY_ENTER):
        raise PermissionDenied
    if form.is_valid():
        with refusal_as_error(form):
            entries = form.entries()
            confirmation = ConfirmationForm(request.POST, review_values(entries))
            if (answers := confirmation.answers()) is None:
                return False, confirmation
            review = save_values(entries=entries, by=request.user, **answers)
            count = len(review.new) + len(review.changed)
            saved = {0: "Nichts geändert.", 1: "1 Wert gespeichert."}
            messages.success(request, saved.get(count, f"{count} Werte gespeichert."))
            return True, None
    return False, None
