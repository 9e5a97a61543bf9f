from django.urls import include, path

from quotes.notices import views

app_name = "notices"

_of_an_occasion = [
    path("", views.occasion, name="occasion"),
    path("vorschau/<int:contract>/", views.preview, name="preview"),
    path("starten/", views.start, name="start"),
]

urlpatterns = [
    path("", views.overview, name="overview"),
    path("anpassung/<int:pk>/", include(_of_an_occasion)),
    path("tarif/<int:pk>/<day:on>/", include(_of_an_occasion)),
    path("brief/<int:pk>/berichtigen/", views.correct, name="correct"),
    path("<int:pk>/", views.run, name="run"),
    path("<int:pk>/stand/", views.progress, name="progress"),
    path("<int:pk>/fortsetzen/", views.resume, name="resume"),
    path("<int:pk>/per-post/", views.by_post, name="by_post"),
    path("<int:pk>/druck/<int:number>/", views.print_file, name="print_file"),
    path("<int:pk>/zip/", views.archive, name="archive"),
]
