from django.apps import AppConfig


class CustomersConfig(AppConfig):
    """This app tells `pricing` which tariff versions still have contracts."""

    name = "customers"
    verbose_name = "Kunden"

    def ready(self) -> None:
        from customers.contracts.receivers import has_running_contracts
        from pricing.rounds.signals import is_version_in_use

        is_version_in_use.connect(has_running_contracts)
