"""The routes under /kunden/."""

from django.urls import path

from customers import number_patterns, views
from customers.contacts import views as contacts
from customers.notes import views as notes

app_name = "customers"
urlpatterns = [
    path("neu/", views.add, name="add"),
    path("nummern/", number_patterns.edit, name="number_patterns"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/bearbeiten/", views.edit, name="edit"),
    path("<int:pk>/loeschen/", views.delete, name="delete"),
    path("<int:pk>/jemand-anderes/", views.add_namesake, name="add_namesake"),
    path("<int:pk>/lieferstellen/neu/", views.add_site, name="add_site"),
    path("lieferstellen/<int:pk>/", views.edit_site, name="edit_site"),
    path("lieferstellen/<int:pk>/loeschen/", views.remove_site, name="delete_site"),
    path("<int:pk>/ansprechpersonen/neu/", contacts.add, name="add_contact"),
    path("ansprechpersonen/<int:pk>/", contacts.edit, name="edit_contact"),
    path("ansprechpersonen/<int:pk>/loeschen/", contacts.delete, name="delete_contact"),
    path("<int:pk>/notizen/neu/", notes.add_to_customer, name="add_note"),
    path("notizen/vertrag/<int:pk>/", notes.add_to_contract, name="add_contract_note"),
    path("notizen/<int:pk>/datei/", notes.file, name="note_file"),
    path("notizen/<int:pk>/loeschen/", notes.delete, name="delete_note"),
]
