"""The addresses of the offer pages. The list itself is the admin's."""

from django.urls import path

from quotes.offers.attachments import views as attachments
from quotes.offers.editor import views as editor
from quotes.offers.pages import decision_views, views
from quotes.offers.reports import views as reports

app_name = "offers"
urlpatterns = [
    path("neu/", editor.add, name="add"),
    path("vorschau/", editor.preview, name="preview"),
    path("auswertung/", reports.report, name="report"),
    path("anlagen/<int:pk>/", attachments.standing, name="standing_attachment"),
    path("dateien/<uuid:key>/", attachments.upload, name="upload"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/bearbeiten/", editor.edit, name="edit"),
    path("<int:pk>/annehmen/", decision_views.accept, name="accept"),
    path("<int:pk>/ablehnen/", decision_views.decline, name="decline"),
    path("<int:pk>/zuruecknehmen/", decision_views.undo, name="undo"),
    path("<int:pk>/wiedervorlage/", views.follow_up, name="follow_up"),
    path("<int:pk>/neue-fassung/", views.revise, name="revise"),
    path("<int:pk>/kopieren/", views.duplicate, name="duplicate"),
    path("<int:pk>/loeschen/", views.discard, name="discard"),
]
