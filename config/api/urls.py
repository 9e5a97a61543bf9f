from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.urls import include, path, re_path

from config.api import views
from config.api.root import api, unknown_route
from config.api.transport import PREFIX

_patterns, _app_name, _namespace = api.urls
_routes: list[Any] = [*_patterns, re_path(r"(?P<rest>[\s\S]*)", unknown_route)]
for _route in _routes:
    login_not_required(_route.callback)  # tokens take the place of a session

_tokens = [
    path("", views.overview, name="overview"),
    path("<int:pk>/widerrufen/", views.revoke, name="revoke"),
]
urlpatterns = [
    path(PREFIX, (_routes, _app_name, _namespace)),
    path("konto/api/", include((_tokens, "tokens"))),
]
