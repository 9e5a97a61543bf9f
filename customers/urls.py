from django.urls import path

from customers import views

app_name = "customers"
urlpatterns = [
    path("neu/", views.add, name="add"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/bearbeiten/", views.edit, name="edit"),
    path("<int:pk>/loeschen/", views.delete, name="delete"),
    path("<int:pk>/lieferstellen/neu/", views.add_site, name="add_site"),
    path("lieferstellen/<int:pk>/", views.edit_site, name="edit_site"),
    path("lieferstellen/<int:pk>/loeschen/", views.remove_site, name="delete_site"),
]
