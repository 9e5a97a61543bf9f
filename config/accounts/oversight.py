"""The administrators' page: who must use a second factor, and how each colleague signs in."""

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from config.accounts.models import SignInPolicy
from config.accounts.second_factor import operations
from config.accounts.single_sign_on import admission
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_message
from pricing.engine.errors import Refusal


class PolicyForm(forms.Form):
    """This form chooses who must use a second factor."""

    circle = forms.ChoiceField(
        label="Zweiten Faktor verlangen von",
        choices=SignInPolicy.Circle.choices,
        widget=forms.RadioSelect,
        help_text="Wer noch keinen hat, richtet ihn beim nächsten Seitenaufruf ein.",
    )


@requires("auth.change_user")
def overview(request: StaffRequest) -> HttpResponse:
    """Show and change the policy, above the list of active users."""
    initial = {"circle": operations.current_policy().second_factor_for}
    form = PolicyForm(request.POST or None, initial=initial)
    if form.is_valid():
        operations.require_second_factor(circle=form.cleaned_data["circle"])
        messages.success(request, "Die Regel für den zweiten Faktor ist gespeichert.")
        return redirect("accounts:overview")
    colleagues = User.objects.filter(is_active=True).annotate(
        has_app=Exists(Authenticator.objects.filter(user=OuterRef("pk"))),
        is_linked=Exists(SocialAccount.objects.filter(user=OuterRef("pk"))),
    )
    context = {"form": form, "colleagues": colleagues.order_by("username")}
    return render_page(request, "accounts/overview.html", context, title="Anmeldung")


@requires("auth.change_user")
@require_POST
def reset_second_factor(request: StaffRequest, pk: int) -> HttpResponse:
    """Help a colleague who has lost both phone and recovery codes."""
    with refusal_as_message(request):
        colleague = _colleague(request, pk)
        operations.reset_second_factor(user=colleague)
        messages.success(request, f"Der zweite Faktor von „{colleague}“ ist zurückgesetzt.")
    return redirect("accounts:overview")


@requires("auth.change_user")
@require_POST
def unlink(request: StaffRequest, pk: int) -> HttpResponse:
    """Part a colleague from their identity at the provider."""
    with refusal_as_message(request):
        colleague = _colleague(request, pk)
        admission.unlink(user=colleague)
        messages.success(request, f"„{colleague}“ ist nicht mehr mit dem Firmenkonto verbunden.")
    return redirect("accounts:overview")


def _colleague(request: StaffRequest, pk: int) -> User:
    if pk == request.user.pk:
        raise Refusal("Ihre eigene Anmeldung ändern Sie unter „Mein Konto“.")
    return get_object_or_404(User, pk=pk)
