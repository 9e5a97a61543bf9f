from django.urls import path

from pricing.rounds import views
from pricing.rounds.past import views as past

app_name = "rounds"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/verzicht/", views.waive, name="waive"),
    path("<int:pk>/freigeben/", views.approve, name="approve"),
    path("<int:pk>/verwerfen/", views.discard, name="discard"),
    path("version/<int:version_pk>/<day:on>/", views.guide, name="guide"),
    path("version/<int:version_pk>/<day:on>/berechnen/", views.calculate, name="calculate"),
    path("version/<int:version_pk>/<day:on>/vorschau/", views.preview, name="preview"),
    path("version/<int:version_pk>/bisher/", past.record, name="record"),
    path("version/<int:version_pk>/bisher/freigeben/", past.approve, name="approve_records"),
    path("version/<int:version_pk>/bisher/verwerfen/", past.discard, name="discard_records"),
]
