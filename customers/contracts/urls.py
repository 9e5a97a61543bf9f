from django.urls import path, re_path

from customers.contracts import views

app_name = "contracts"
urlpatterns = [
    path("neu/", views.choose_customer, name="add"),
    path("neu/<int:pk>/", views.add, name="add_for"),
    path("import/", views.import_contracts, name="import"),
    re_path(
        r"^import/vorlage/(?P<code>[-\w]+)\.(?P<suffix>xlsx|csv)$",
        views.import_template,
        name="template",
    ),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/aendern/", views.change, name="change"),
    path("<int:pk>/laufzeit/", views.amend, name="amend"),
    path("<int:pk>/loeschen/", views.delete, name="delete"),
    path("aenderungen/<int:pk>/zuruecknehmen/", views.withdraw, name="withdraw"),
    path("umsatz/<int:pk>/", views.revenue, name="revenue"),
]
