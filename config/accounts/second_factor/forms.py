"""allauth's forms, in our words and with our limit on guessing."""

from typing import Any

from allauth.account.forms import ReauthenticateForm
from allauth.mfa.base.forms import AuthenticateForm
from allauth.mfa.totp.forms import ActivateTOTPForm
from django import forms

from config.accounts.second_factor.operations import spend_code
from pricing.engine.errors import Refusal


def _code_field(label: str, help_text: str = "", *, autofocus: bool) -> forms.CharField:
    attributes = {"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": autofocus}
    return forms.CharField(
        label=label, help_text=help_text, max_length=20, widget=forms.TextInput(attributes)
    )


class CodeForm(AuthenticateForm):
    """This form takes a code from the app, or a recovery code."""

    code = _code_field("Code", "Ohne Ihr Telefon hilft einer Ihrer Notfallcodes.", autofocus=True)

    def clean_code(self) -> str:
        try:
            self.authenticator = spend_code(user=self.user, code=self.cleaned_data["code"])
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        return self.cleaned_data["code"]


class SetUpForm(ActivateTOTPForm):
    """This form proves by a first code that the app has the secret."""

    code = _code_field("Code aus der App", autofocus=False)

    @property
    def secret_in_groups(self) -> str:
        """The secret in groups of four, for typing it by hand."""
        return " ".join(self.secret[start : start + 4] for start in range(0, len(self.secret), 4))


class ConfirmPasswordForm(ReauthenticateForm):
    """This form asks for the password again before the way of signing in is changed."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["password"].help_text = ""
        self.fields["password"].widget.attrs = {
            "autocomplete": "current-password",
            "autofocus": True,
        }
