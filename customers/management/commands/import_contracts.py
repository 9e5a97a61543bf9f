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
        contract = record.contract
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
            "agreed_prices": record.agreed_prices,
            "base_prices": record.base_prices,
            "base_values": record.base_values,
        }
