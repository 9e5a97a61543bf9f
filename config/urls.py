from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    # indices
    # tariffs
    # rounds
    # customers
    path("kunden/", include("customers.urls")),
    # offers
    # documents
    path("dokumente/", include("quotes.documents.urls")),
    # notices
    # The admin answers every path that is left, so it comes last.
    path("", admin.site.urls),
]
