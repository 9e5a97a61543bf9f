from django.urls import path

from config.jobs import views

app_name = "jobs"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("starten/", views.run_now, name="run_now"),
]
