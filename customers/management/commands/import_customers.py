"""The command that imports a list of customers."""

from typing import Any

from customers.exchange.commands import ListCommand, customer_json
from customers.exchange.importers import CustomerImporter
from customers.models import Customer


class Command(ListCommand):
    help = "Importiert Kunden aus einer Liste, etwa der des Abrechnungssystems."
    json_key = "customers"

    def importer(self, options: dict[str, Any]) -> CustomerImporter:
        return CustomerImporter()

    def describe(self, record: Customer) -> dict[str, Any]:
        return customer_json(record)
