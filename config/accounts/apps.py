from django.apps import AppConfig


class AccountsConfig(AppConfig):
    """This app connects the receivers that write the log and mark sessions."""

    name = "config.accounts"
    verbose_name = "Anmeldung"

    def ready(self) -> None:
        from config.accounts import log, sessions  # noqa: F401
