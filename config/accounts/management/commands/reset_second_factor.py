from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from config.accounts.second_factor.operations import reset_second_factor
from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal, quoted


class Command(TarifwerkCommand):
    help = "Entfernt den zweiten Faktor eines Benutzers und hebt seine Sperren auf."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="BENUTZER")

    def handle(self, *, username: str, **_: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise Refusal(f"Den Benutzer {quoted(username)} gibt es nicht.")
        reset_second_factor(user=user)
        self.stdout.write(f"Der zweite Faktor von {quoted(username)} ist zurückgesetzt.")
