"""The routes under /kunden/ that concern all of a customer's data."""

from django.urls import path

from quotes.dossiers import views

app_name = "dossiers"
urlpatterns = [
    path("loeschfristen/", views.due, name="due"),
    path("<int:pk>/auskunft/", views.export, name="export"),
    path("<int:pk>/zusammenfuehren/", views.merge, name="merge"),
    path("<int:pk>/daten-loeschen/", views.erase, name="erase"),
    path("<int:pk>/entsperren/", views.unblock, name="unblock"),
]
