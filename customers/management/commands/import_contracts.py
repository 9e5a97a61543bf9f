"""The command that imports a list of contracts."""

from typing import Any

from django.core.management.base import CommandParser

from customers.exchange.combined import CombinedReader
from customers.exchange.commands import ListCommand, customer_json, entry_json
from customers.exchange.importers import ContractImporter
from customers.exchange.lists import ListReader
from customers.models import ContractState


class Command(ListCommand):
    help = "Importiert Verträge mit ihren Angaben aus einer Liste."
    json_key = "contracts"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--tariff", default="", help="für Zeilen, die keinen Tarif nennen")
        parser.add_argument(
            "--with-customers",
            action="store_true",
            help="auch die Kunden der Liste anlegen und aktualisieren",
        )

    def importer(self, options: dict[str, Any]) -> ContractImporter:
        return ContractImporter({name: options[name] for name in ("tariff", "with_customers")})

    def further_json(self, reader: ListReader) -> dict[str, Any]:
        if not isinstance(reader, CombinedReader):
            return {}
        return {"customers": [entry_json(each, customer_json) for each in reader.customer_entries]}

    def describe(self, record: ContractState) -> dict[str, Any]:
        contract, own = record.contract, record.own
        return {
            "number": contract.number,
            "customer": contract.customer.number,
            "site": str(contract.site),
            "tariff": record.version.tariff.code,
            "version": record.version.starts_on,
            "starts_on": contract.starts_on,
            "ends_on": contract.ends_on,
            "instalment": record.instalment_amount,
            "inputs": record.inputs,
            "agreed_prices": {
                key: {"price": f"{agreed.price:f}", "since": agreed.since}
                for key, agreed in own.agreed_prices.items()
            },
            "base_prices": {key: f"{base.price:f}" for key, base in own.base_prices.items()},
            "base_values": {key: f"{base.value:f}" for key, base in own.base_values.items()},
        }
