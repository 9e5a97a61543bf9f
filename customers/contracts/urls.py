"""The routes under /vertraege/."""

from django.urls import path

from customers.contracts import views
from customers.contracts.endings import views as endings
from customers.contracts.handover import views as handover
from customers.contracts.revenue import views as revenue

app_name = "contracts"
urlpatterns = [
    path("neu/", views.choose_customer, name="add"),
    path("neu/<int:pk>/", views.add, name="add_for"),
    path("preise/", handover.export_prices, name="export_prices"),
    path("preise/aufbau/", handover.add_layout, name="add_layout"),
    path("preise/aufbau/<int:pk>/", handover.edit_layout, name="edit_layout"),
    path("preise/aufbau/<int:pk>/loeschen/", handover.delete_layout, name="delete_layout"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/aendern/", views.change, name="change"),
    path("<int:pk>/laufzeit/", views.amend, name="amend"),
    path("<int:pk>/loeschen/", views.delete, name="delete"),
    path("aenderungen/<int:pk>/zuruecknehmen/", views.withdraw, name="withdraw"),
    path("fristen/", endings.deadlines, name="deadlines"),
    path("<int:pk>/kuendigen/", endings.cancel, name="cancel"),
    path("<int:pk>/eigentuemerwechsel/", endings.new_owner, name="new_owner"),
    path("enden/<int:pk>/zuruecknehmen/", endings.withdraw, name="withdraw_termination"),
    path("umsatz/<int:pk>/", revenue.of_round, name="revenue"),
    path("umsatz/bisher/<int:version_pk>/", revenue.of_past, name="past_revenue"),
    path("umsatz/", revenue.of_year, name="yearly_revenue"),
]
