from django.urls import path

from quotes.offers import editor_views, views

app_name = "offers"
urlpatterns = [
    path("neu/", editor_views.add, name="add"),
    path("vorschau/", editor_views.preview, name="preview"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/bearbeiten/", editor_views.edit, name="edit"),
    path("<int:pk>/annehmen/", views.accept, name="accept"),
    path("<int:pk>/ablehnen/", views.decline, name="decline"),
    path("<int:pk>/neue-fassung/", views.revise, name="revise"),
    path("<int:pk>/kopieren/", views.duplicate, name="duplicate"),
    path("<int:pk>/loeschen/", views.discard, name="discard"),
]
