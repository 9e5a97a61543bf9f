"""A new password by a link in a mail. It signs nobody in, so the second factor still holds."""

from datetime import timedelta
from typing import Any

from axes.utils import reset as lift_locks
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import PasswordResetConfirmView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode
from django_tasks import task

from config.accounts import log
from config.accounts.models import AccountEvent
from config.accounts.pages import InShell
from pricing.common.pages import render_page
from pricing.engine.errors import Refusal
from quotes.documents import mail

LINKS_PER_HOUR = 3


def reset_is_possible() -> bool:
    """Tell whether links can be mailed. Their address is never taken from a request."""
    return bool(settings.PUBLIC_URL) and mail.mail_is_configured()


@transaction.atomic
def request_reset(*, email: str) -> None:
    """Have a link mailed to each active user who has this address and signs in by password."""
    recent = AccountEvent.objects.filter(
        kind=log.Kind.RESET_ASKED, at__gt=timezone.now() - timedelta(hours=1)
    )
    for user in User.objects.select_for_update().filter(email__iexact=email, is_active=True):
        if user.has_usable_password() and recent.filter(user=user).count() < LINKS_PER_HOUR:
            log.record(log.Kind.RESET_ASKED, user)
            mail_reset_link.enqueue(user.pk)


@task(priority=50)
def mail_reset_link(user_id: int) -> None:
    """Mail the link. In a request, the wait for the mail server would betray known addresses."""
    user = User.objects.get(pk=user_id)
    uid = urlsafe_base64_encode(str(user.pk).encode())
    path = reverse("accounts:new_password", args=[uid, default_token_generator.make_token(user)])
    context = {"user": user, "link": settings.PUBLIC_URL + path}
    try:
        mail.mail_staff(
            recipients=[user.email],
            subject="Tarifwerk: neues Passwort festlegen",
            body=render_to_string("accounts/password_reset_mail.txt", context),
        )
    except Refusal as refusal:
        log.record(log.Kind.RESET_UNSENT, user, str(refusal))


class ResetRequestForm(forms.Form):
    """This form asks where to send the link."""

    email = forms.EmailField(
        label="E-Mail-Adresse",
        widget=forms.EmailInput({"autocomplete": "email", "autofocus": True}),
    )


@login_not_required
def forgot_password(request: HttpRequest) -> HttpResponse:
    """Ask for an address, and answer alike whether it is known or not."""
    if not reset_is_possible():
        return redirect("account_login")
    form = ResetRequestForm(request.POST or None)
    if form.is_valid():
        request_reset(email=form.cleaned_data["email"])
        messages.info(
            request,
            "Wenn die Adresse zu einem Konto mit Passwort gehört, erhalten Sie gleich eine E-Mail. "
            "Der Link darin gilt eine Stunde.",
        )
        return redirect("account_login")
    context = {"form": form}
    return render_page(
        request, "accounts/forgot_password.html", context, title="Passwort vergessen"
    )


class NewPasswordForm(SetPasswordForm):
    """This form takes the new password, and states the rules in one line."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["new_password1"].help_text = "Mindestens 8 Zeichen, nicht nur Ziffern."
        self.fields["new_password2"].help_text = ""


class NewPasswordView(InShell, PasswordResetConfirmView):
    """The link in the mail leads to this view, and works once."""

    template_name = "accounts/new_password.html"
    form_class = NewPasswordForm
    success_url = reverse_lazy("account_login")
    title = "Neues Passwort"

    def form_valid(self, form: Any) -> HttpResponse:
        lift_locks(username=form.user.username)
        messages.success(self.request, "Ihr neues Passwort gilt. Bitte melden Sie sich damit an.")
        return super().form_valid(form)
