"""The routes under /vertraege/enden/."""

from django.urls import path

from quotes.cancellations import views

app_name = "cancellations"
urlpatterns = [
    path("<int:pk>/bestaetigung/", views.issue, name="issue"),
    path("<int:pk>/bestaetigung/vorschau/", views.preview, name="preview"),
]
