from django.urls import path

from config.accounts.first_admin import sign_in

urlpatterns = [path("login/", sign_in)]
