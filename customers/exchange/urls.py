from django.urls import path, re_path

from customers.exchange import views

app_name = "exchange"
urlpatterns = [
    path("kunden/import/", views.import_customers, name="import_customers"),
    re_path(
        r"^kunden/import/vorlage\.(?P<suffix>xlsx|csv)$",
        views.customers_template,
        name="customers_template",
    ),
    path("vertraege/import/", views.import_contracts, name="import_contracts"),
    re_path(
        r"^vertraege/import/vorlage/(?P<code>[-\w]+)\.(?P<suffix>xlsx|csv)$",
        views.contracts_template,
        name="contracts_template",
    ),
]
