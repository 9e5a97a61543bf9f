from django.apps import AppConfig


class QuotesConfig(AppConfig):
    name = "quotes"
    verbose_name = "Schriftverkehr"

    def ready(self) -> None:
        from quotes.cancellations.receivers import caution_about_withdrawal
        from quotes.documents.signals import mail_cautions

        mail_cautions.connect(caution_about_withdrawal)
