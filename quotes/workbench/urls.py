from django.urls import path

from quotes.workbench import views

app_name = "workbench"
urlpatterns = [
    path("<int:pk>/", views.page, {"tab": "past"}, name="past"),
    path("<int:pk>/vorschau/", views.page, {"tab": "future"}, name="future"),
    path("<int:pk>/vergleich/", views.page, {"tab": "comparison"}, name="comparison"),
    path("<int:pk>/auswertung.<slug:extension>", views.export, name="export"),
]
