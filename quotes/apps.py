from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class QuotesConfig(AppConfig):
    name = "quotes"
    verbose_name = "Schriftverkehr"

    def ready(self) -> None:
        from quotes.documents.receivers import caution_about_standing
        from quotes.documents.signals import mail_cautions
        from quotes.dossiers.receivers import caution_about_block
        from quotes.notices.receivers import caution_about_due_correction

        mail_cautions.connect(caution_about_standing)
        mail_cautions.connect(caution_about_due_correction)
        mail_cautions.connect(caution_about_block)
        post_migrate.connect(_record_the_past, sender=self)


def _record_the_past(**_: Any) -> None:
    """Imported late, since only a migration needs it."""
    from quotes.notices.upgrading import record_the_past

    record_the_past()
