"""The answer for monitors and load balancers."""

from http import HTTPStatus

from django.contrib.auth.models import Group
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django.views.decorators.cache import never_cache


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Tell whether the database answers."""
    try:
        Group.objects.exists()
    except Error:
        return JsonResponse({"status": "unavailable"}, status=HTTPStatus.SERVICE_UNAVAILABLE)
    return JsonResponse({"status": "ok"})


class HealthMiddleware(MiddlewareMixin):
    """This answers before any other middleware asks the database whose cookie has come."""

    def process_request(self, request: HttpRequest) -> JsonResponse | None:
        return health(request) if request.path == reverse("health") else None
