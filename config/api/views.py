"""The page on which staff create and revoke their tokens. Administrators see everybody's."""

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from config.api.models import ApiToken
from config.api.tokens import create_token, revoke_token
from config.repeats import shown_once
from pricing.common.forms import DateField
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error


class TokenForm(forms.ModelForm):
    """This form describes a new token."""

    valid_until = DateField(label="Gültig bis", required=False, help_text="Leer: unbefristet.")

    class Meta:
        model = ApiToken
        fields = ["name", "valid_until", "is_read_only"]


@requires()
def overview(request: StaffRequest) -> HttpResponse:
    """List the tokens, and create one for the user who is signed in."""
    form = TokenForm(request.POST or None, initial={"is_read_only": True})
    if form.is_valid():
        with refusal_as_error(form, "valid_until"):
            context = {"secret": create_token(user=request.user, **form.cleaned_data)}
            page = render_page(request, "config/api/created.html", context, title="Ihr neues Token")
            return shown_once(page)
    today = timezone.localdate()
    tokens = [(token, token.works_on(today)) for token in _visible_tokens(request)]
    listing = {"form": form, "tokens": tokens}
    return render_page(request, "config/api/tokens.html", listing, title="API-Zugang")


@requires()
@require_POST
def revoke(request: StaffRequest, pk: int) -> HttpResponse:
    """Revoke a token."""
    token = get_object_or_404(_visible_tokens(request), pk=pk)
    revoke_token(token=token)
    messages.success(request, f"Das Token „{token}“ ist widerrufen.")
    return redirect("tokens:overview")


def _visible_tokens(request: StaffRequest) -> QuerySet[ApiToken]:
    tokens = ApiToken.objects.select_related("user")
    return tokens if request.user.has_perm("auth.change_user") else tokens.filter(user=request.user)
