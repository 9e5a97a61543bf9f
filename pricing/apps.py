from django.apps import AppConfig
from django.db.models.signals import post_migrate


class PricingConfig(AppConfig):
    name = "pricing"
    verbose_name = "Preise"

    def ready(self) -> None:
        from pricing.indices.usual_series import create_usual_series

        post_migrate.connect(create_usual_series, sender=self)
