from django.contrib import admin
from django.urls import include, path

from config.accounts.first_admin import sign_in
from config.operation.health import health
from pricing.web.logos import logo

urlpatterns = [
    # indices
    path("indexwerte/", include("pricing.indices.urls")),
    # tariffs
    path("tarife/", include("pricing.tariffs.urls")),
    # rounds
    path("preisanpassungen/", include("pricing.rounds.urls")),
    # customers
    path("kunden/", include("customers.urls")),
    path("vertraege/", include("customers.contracts.urls")),
    # offers
    path("angebote/", include("quotes.offers.urls")),
    # documents
    path("dokumente/", include("quotes.documents.urls")),
    path("", include("quotes.sheets.urls")),
    # notices
    path("mitteilungen/", include("quotes.notices.urls")),
    path("health/", health, name="health"),
    path("login/", sign_in),
    path("logos/<str:name>", logo, name="logo"),
    # The admin answers every path that is left, so it comes last.
    path("", admin.site.urls),
]
