from typing import Any

from customers.exchange.commands import ImportCommand
from customers.exchange.customers import CustomerResource
from customers.models import Customer


class Command(ImportCommand):
    help = "Importiert Kunden aus einer Liste, etwa der des Abrechnungssystems."
    json_key = "customers"

    def resource(self, options: dict[str, Any]) -> CustomerResource:
        return CustomerResource()

    def describe(self, record: Customer) -> dict[str, Any]:
        keys = ("number", "name", "street", "postcode", "city")
        return {key: getattr(record, key) for key in keys}
