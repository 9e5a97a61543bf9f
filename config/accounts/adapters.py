"""Where allauth's defaults do not suit a back office."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from django.contrib.auth.models import User
from django.http import HttpRequest

from config.accounts.second_factor import encryption
from config.accounts.second_factor.operations import WRONG_CODE
from config.accounts.sessions import signed_in_recently


class AccountAdapter(DefaultAccountAdapter):
    """This adapter closes sign-up, and silences allauth, whose German says „du“ at times."""

    error_messages = DefaultAccountAdapter.error_messages | {
        "incorrect_password": "Dieses Passwort stimmt nicht."
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_reauthentication_required(self, *, app: str) -> bool:
        return not signed_in_recently(self.request)

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        pass


class SecondFactorAdapter(DefaultMFAAdapter):
    """This adapter encrypts secrets, which allauth would store in clear."""

    error_messages = DefaultMFAAdapter.error_messages | {"incorrect_code": WRONG_CODE}

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return encryption.decrypt(encrypted_text)

    def get_totp_label(self, user: User) -> str:
        return user.username
