from django.contrib import admin
from django.urls import include, path, register_converter

from config.operation.health import health
from config.start.views import finish_moving_in, help_page, settings_page, start
from pricing.common.converters import DayConverter
from pricing.suppliers.logos import logo

register_converter(DayConverter, "day")

handler500 = "config.operation.trouble.server_error"
urlpatterns = [
    path("", start),
    path("indexwerte/", include("pricing.indices.urls")),
    path("tarife/", include("pricing.tariffs.urls")),
    path("preisanpassungen/", include("pricing.rounds.urls")),
    path("preiserhoehungen/", include("customers.rises.urls")),
    path("kunden/", include("customers.urls")),
    path("kunden/", include("quotes.dossiers.urls")),
    path("vertraege/enden/", include("quotes.cancellations.urls")),
    path("vertraege/", include("customers.contracts.urls")),
    path("", include("customers.exchange.urls")),
    path("angebote/", include("quotes.offers.urls")),
    path("dokumente/", include("quotes.documents.urls")),
    path("", include("quotes.sheets.urls")),
    path("", include("quotes.public.urls")),
    path("tarife/werkbank/", include("quotes.workbench.urls")),
    path("mitteilungen/", include("quotes.notices.urls")),
    path("aufgaben/", include("config.jobs.urls")),
    path("", include("config.api.urls")),
    path("einstellungen/", settings_page, name="settings"),
    path("eingerichtet/", finish_moving_in, name="finish_moving_in"),
    path("hilfe/", help_page, name="help"),
    path("health/", health, name="health"),
    path("", include("config.accounts.urls")),
    path("logos/<str:name>", logo, name="logo"),
    # The admin answers every path that is left, so it comes last.
    path("", admin.site.urls),
]
