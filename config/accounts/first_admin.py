"""The first account of an installation."""

from typing import Any

from allauth.account.internal.flows.login import perform_password_login
from allauth.account.models import Login
from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare, salted_hmac

from pricing.common.pages import render_page


def setup_code() -> str:
    """Return the code for the first account. Only who runs the server sees it, no passer-by."""
    return salted_hmac("first admin", "", algorithm="sha256").hexdigest()[:20]


class FirstAdminForm(BaseUserCreationForm):
    """This form creates the first administrator of a fresh installation."""

    code = forms.CharField(
        label="Einrichtungscode", help_text="„tarifwerk serve“ gibt ihn beim Start aus."
    )
    field_order = ["code"]

    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, instance=User(is_staff=True, is_superuser=True), **options)
        self.fields["password1"].help_text = "Mindestens 8 Zeichen, nicht nur Ziffern."
        self.fields["password2"].help_text = ""

    def clean_code(self) -> str:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise forms.ValidationError("Dieser Code stimmt nicht.")
        return self.cleaned_data["code"]


def create_first_admin(request: HttpRequest) -> HttpResponse:
    """Show the form for the first account, and sign its owner in."""
    form = FirstAdminForm(request.POST or None, initial={"code": request.GET.get("code")})
    if form.is_valid():
        return perform_password_login(request, {}, Login(user=form.save()))
    return render_page(request, "shell/start/first_admin.html", {"form": form}, title="Willkommen")
