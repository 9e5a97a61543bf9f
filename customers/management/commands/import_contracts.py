"""The command that imports a list of contracts."""

from typing import Any

from django.core.management.base import CommandParser

from customers.exchange.commands import ListCommand
from customers.exchange.importers import ContractImporter
from customers.models import ContractState


class Command(ListCommand):
    help = "Importiert Verträge mit ihren Angaben aus einer Liste."
    json_key = "contracts"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--tariff", default="", help="für Zeilen, die keinen Tarif nennen")

    def importer(self, options: dict[str, Any]) -> ContractImporter:
        return ContractImporter({"tariff": options["tariff"]})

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
