from django.apps import AppConfig


class ApiConfig(AppConfig):
    """This app keeps the API's tokens, and remembers which requests it has carried out."""

    name = "config.api"
    verbose_name = "Schnittstelle"
