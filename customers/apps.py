from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save


class CustomersConfig(AppConfig):
    """This app tells `pricing` which tariff versions have contracts, and watches those change."""

    name = "customers"
    verbose_name = "Kunden"

    def ready(self) -> None:
        from customers.contracts import receivers
        from customers.models import Contract, ContractState, Customer
        from pricing.rounds.signals import is_version_in_use

        is_version_in_use.connect(receivers.has_running_contracts)
        post_save.connect(receivers.compare_saved_contract, Contract)
        post_save.connect(receivers.compare_saved_contract, ContractState)
        post_delete.connect(receivers.compare_saved_contract, ContractState)
        post_save.connect(receivers.compare_when_blocked, Customer)
