from functools import partial
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import CommandParser
from django.db import connection
from django.urls import reverse

from config.accounts.first_admin import setup_code
from config.jobs.watchdog import start_watchdog
from config.operation.processes import listen, supervise
from config.operation.startup import prepare_installation
from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal


class Command(TarifwerkCommand):
    help = "Bringt die Datenbank auf den Stand und startet Webserver und Hintergrundprozesse."
    requires_system_checks = ["pango"]

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--bind", default="127.0.0.1:8000", help="Vorgabe: %(default)s")
        parser.add_argument("--web", type=int, default=2, help="Zahl der Webprozesse")
        parser.add_argument("--workers", type=int, default=2, help="Zahl der Hintergrundprozesse")

    def handle(self, *, bind: str, web: int, workers: int, **_: Any) -> None:
        if web < 1 or workers < 0:
            raise Refusal("--web muss mindestens 1 sein und --workers mindestens 0.")
        with listen(bind) as listener:
            prepare_installation(tell=partial(self.stderr.write, style_func=str))
            host, port = bind.rpartition(":")[0], listener.getsockname()[1]
            self.greet(
                settings.PUBLIC_URL or f"http://{host.replace('0.0.0.0', 'localhost')}:{port}"
            )
            connection.close()
            start_watchdog()
            supervise(listener, web=web, workers=workers)

    def greet(self, url: str) -> None:
        self.stdout.write(f"Tarifwerk läuft unter {url}/ (Daten in {settings.HOME}).")
        if not User.objects.exists():
            self.stdout.write(
                f"Erstes Konto anlegen: {url}{reverse('admin:login')}?code={setup_code()}"
            )
        self.stdout.flush()
