"""The routes below `indexwerte/`."""

from django.urls import path

from pricing.indices.views import due, importing, series, takeover

app_name = "indices"
urlpatterns = [
    path("", due.due, name="due"),
    path("reihen/<int:pk>/", series.detail, name="series"),
    path("reihen/<int:pk>/abrufen/", importing.fetch, name="fetch"),
    path("reihen/<int:pk>/umstellen/", takeover.assistant, name="takeover"),
    path("umstellungen/<int:pk>/zuruecknehmen/", takeover.withdraw, name="withdraw"),
    path("vorschau/<int:pk>/", importing.preview, name="preview"),
]
