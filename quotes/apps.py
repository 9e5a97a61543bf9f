from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class QuotesConfig(AppConfig):
    name = "quotes"
    verbose_name = "Schriftverkehr"

    def ready(self) -> None:
        from pricing.rounds.signals import round_approved
        from quotes.documents.receivers import caution_about_standing
        from quotes.documents.signals import mail_cautions
        from quotes.dossiers.receivers import caution_about_block
        from quotes.notices.receivers import caution_about_due_correction

        mail_cautions.connect(caution_about_standing)
        mail_cautions.connect(caution_about_due_correction)
        mail_cautions.connect(caution_about_block)
        round_approved.connect(_file_round)
        post_migrate.connect(_record_the_past, sender=self)


def _file_round(*, price_round: Any, **_: Any) -> None:
    """Imported late, since most commands print nothing."""
    from quotes.sheets.filing import file_once_approved

    file_once_approved(price_round)


def _record_the_past(**_: Any) -> None:
    """Imported late, since only a migration needs it."""
    from quotes.notices.upgrading import record_the_past

    record_the_past()
