"""The routes under /preiserhoehungen/."""

from django.urls import path

from customers.rises import views

app_name = "rises"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("tarif/<int:pk>/", views.add, name="add"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/freigeben/", views.approve, name="approve"),
    path("<int:pk>/verwerfen/", views.discard, name="discard"),
]
