"""The routes of the list imports."""

from django.urls import path, re_path

from customers.exchange import views

app_name = "exchange"
urlpatterns = [
    path("kunden/import/", views.import_customers, name="import_customers"),
    path("kunden/import/<int:pk>/", views.customers_preview, name="import_customers_preview"),
    re_path(
        r"^kunden/import/vorlage\.(?P<suffix>xlsx|csv)$",
        views.customers_template,
        name="customers_template",
    ),
    path("vertraege/import/", views.import_contracts, name="import_contracts"),
    path("vertraege/import/<int:pk>/", views.contracts_preview, name="import_contracts_preview"),
    re_path(
        r"^vertraege/import/vorlage/(?P<code>[-\w]+)\.(?P<suffix>xlsx|csv)$",
        views.contracts_template,
        name="contracts_template",
    ),
]
