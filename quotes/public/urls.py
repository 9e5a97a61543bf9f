from django.urls import path

from quotes.public import staff_views, views

app_name = "public"
urlpatterns = [
    path("preise/<slug:code>/", views.prices, name="prices"),
    path("preise/<slug:code>/rechner/", views.calculator, name="calculator"),
    path("preise/<slug:code>/ermittlung/<day:on>/", views.determination, name="determination"),
    path("tarife/<int:pk>/preisseite/", staff_views.edit, name="edit"),
    path("tarife/<int:pk>/preisseite.zip", staff_views.export, name="export"),
]
