from django.apps import AppConfig


class QuotesConfig(AppConfig):
    name = "quotes"
    verbose_name = "Schriftverkehr"

    def ready(self) -> None:
        from quotes.cancellations.receivers import caution_about_withdrawal
        from quotes.documents.signals import mail_cautions
        from quotes.dossiers.receivers import caution_about_block
        from quotes.offers.receivers import caution_about_outdated_offer

        mail_cautions.connect(caution_about_withdrawal)
        mail_cautions.connect(caution_about_block)
        mail_cautions.connect(caution_about_outdated_offer)
