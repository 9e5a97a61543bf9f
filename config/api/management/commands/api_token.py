from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from config.api.tokens import create_token
from pricing.common.commands import TarifwerkCommand, read_date
from pricing.engine.errors import Refusal, quoted


class Command(TarifwerkCommand):
    help = "Legt ein Token für die Schnittstelle an und zeigt es dieses eine Mal."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("username", metavar="BENUTZER")
        parser.add_argument("--name", default="Kommandozeile", help="wofür es ist")
        parser.add_argument("--valid-until", metavar="DATUM", help="sein letzter Tag")
        parser.add_argument("--read-only", action="store_true", help="es darf nur lesen")

    def handle(self, *, username: str, name: str, valid_until: str | None, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise Refusal(f"Den Benutzer {quoted(username)} gibt es nicht.")
        if not 0 < len(name) <= 80:
            raise Refusal("Der Name eines Tokens hat 1 bis 80 Zeichen.")
        secret = create_token(
            user=user,
            name=name,
            valid_until=read_date(valid_until) if valid_until else None,
            is_read_only=options["read_only"],
        )
        if options["json"]:
            self.write_json({"token": secret})
        else:
            self.stdout.write(secret)
