from django.urls import path

from quotes.sheets import views

app_name = "sheets"
urlpatterns = [
    path("preisblatt/tarif/<int:pk>/preise.<slug:extension>", views.of_tariff, name="tariff"),
    path("preisblatt/version/<int:pk>/preise.<slug:extension>", views.of_version, name="version"),
    path("preisblatt/anpassung/<int:pk>/preise.<slug:extension>", views.of_round, name="round"),
    path("preisblatt/anpassung/<int:pk>/ermittlung.pdf", views.determination, name="determination"),
    path("preisblatt/anpassung/<int:pk>/ablegen/", views.file_round, name="file_round"),
]
