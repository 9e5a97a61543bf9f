"""`tarifwerk erase_customer`: erase a customer, or block one who must still be kept."""

from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.common.commands import TarifwerkCommand
from quotes.dossiers.erasure import erase_customer
from quotes.dossiers.holdings import customer_numbered
from quotes.dossiers.retention import holds_on, until_when


class Command(TarifwerkCommand):
    help = "Löscht alle Daten eines Kunden endgültig. Wer noch aufzubewahren ist, wird gesperrt."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("number", metavar="NUMMER", help="die Kundennummer")
        parser.add_argument("--dry-run", action="store_true", help="sagt nur, was geschähe")

    def handle(self, *, number: str, dry_run: bool, json: bool, **_: Any) -> None:
        customer, today = customer_numbered(number), timezone.localdate()
        warnings: list[str] = []
        if dry_run:
            holds = holds_on(customer, today=today)
        else:
            holds = erase_customer(customer=customer, today=today, warn=warnings.append)
        if json:
            self.write_json(
                {
                    "number": customer.number,
                    "outcome": "blocked" if holds else "erased",
                    "until": holds[0].until if holds else None,
                    "holds": [asdict(hold) for hold in holds],
                    "dry_run": dry_run,
                    "warnings": warnings,
                }
            )
            return
        outcome = f"nicht gelöscht, sondern gesperrt, {until_when(holds)}" if holds else "gelöscht"
        self.stdout.write(
            f"Der Kunde {customer.number} {'würde' if dry_run else 'wurde'} {outcome}."
        )
        for hold in holds:
            self.stdout.write(f"- {hold.reason}")
        for warning in warnings:
            self.stdout.write(f"Achtung: {warning}")
