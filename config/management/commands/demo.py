from typing import Any

from django.core.management import call_command
from django.utils import timezone

from config.accounts.demo_logins import create_demo_logins
from customers.demo import load_demo_customers
from pricing.common.commands import TarifwerkCommand
from pricing.examples.loading import load_examples
from quotes.offers.demo import load_demo_offers


class Command(TarifwerkCommand):
    help = "Legt die Datenbank an und lädt die Beispiele. Lässt sich gefahrlos wiederholen."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        today = timezone.localdate()
        load_examples(today=today)
        load_demo_customers()
        logins = create_demo_logins()
        load_demo_offers(today=today)
        if options["json"]:
            self.write_json({"logins": logins})
        else:
            self.stdout.write("Die Beispiele sind geladen.")
            self.write_table([["Benutzer", "Passwort"], *logins.items()])
