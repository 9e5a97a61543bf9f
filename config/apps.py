from django.apps import AppConfig, apps
from django.core import checks
from django.db.models.signals import post_migrate


class TarifwerkConfig(AppConfig):
    """This app checks for Pango, and sets up roles and VAT classes after each migration."""

    name = "config"
    verbose_name = "Tarifwerk"

    def ready(self) -> None:
        from config.operation.checks import check_pango
        from config.operation.forgetting import forget_quoted_texts, warn_of_old_versions
        from config.roles import create_roles
        from pricing.suppliers.usual_vat import create_usual_vat_classes
        from quotes.dossiers.signals import customer_erased

        checks.register(check_pango, "pango")
        pricing = apps.get_app_config("pricing")
        post_migrate.connect(create_roles, sender=pricing)
        post_migrate.connect(create_usual_vat_classes, sender=pricing)
        customer_erased.connect(forget_quoted_texts)
        customer_erased.connect(warn_of_old_versions)
