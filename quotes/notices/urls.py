from django.urls import include, path

from quotes.notices import contract_views, review_views, run_views, views

app_name = "notices"

_of_an_occasion = [
    path("", views.occasion, name="occasion"),
    path("vorschau/<int:contract>/", views.preview, name="preview"),
    path("abschlaege/", review_views.review, name="review"),
    path("starten/", views.start, name="start"),
    path("vermerken/", views.mark, name="mark"),
]

urlpatterns = [
    path("", views.overview, name="overview"),
    path("anpassung/<int:pk>/", include(_of_an_occasion)),
    path("tarif/<int:pk>/<day:on>/", include(_of_an_occasion)),
    path("vermerken/", views.mark_until, name="mark_until"),
    path("vertrag/<int:pk>/<day:on>/", contract_views.due_letter, name="due_letter"),
    path("vertrag/<int:pk>/<day:on>/vermerken/", contract_views.mark, name="mark_for_contract"),
    path("brief/<int:pk>/berichtigen/", contract_views.correct, name="correct"),
    path("<int:pk>/", run_views.run, name="run"),
    path("<int:pk>/stand/", run_views.progress, name="progress"),
    path("<int:pk>/fortsetzen/", run_views.resume, name="resume"),
    path("<int:pk>/per-post/", run_views.by_post, name="by_post"),
    path("<int:pk>/druck/<int:number>/", run_views.print_file, name="print_file"),
    path("<int:pk>/zip/", run_views.archive, name="archive"),
]
