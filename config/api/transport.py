"""What happens around a route: bodies that cannot be read, and errors that are not yet JSON."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from config.api.errors import ApiError
from config.operation.disk import DISK_FULL

PREFIX = "api/v1/"
JSON = "application/json"
RETRY_AFTER_SECONDS = 10

_MESSAGES: dict[int, str] = {
    HTTPStatus.METHOD_NOT_ALLOWED: "Diese Methode gibt es hier nicht. Möglich ist: {allowed}.",
    HTTPStatus.INTERNAL_SERVER_ERROR: "Das hat nicht geklappt. Der Grund steht im Serverprotokoll.",
    HTTPStatus.SERVICE_UNAVAILABLE: "Die Datenbank antwortet nicht. Bitte später wiederholen.",
    HTTPStatus.INSUFFICIENT_STORAGE: DISK_FULL,
}
_INVALID = "Die Anfrage ist ungültig. Bitte Hostnamen, Adresse und Kopfzeilen prüfen."


class TransportMiddleware(MiddlewareMixin):
    """This stands before all middleware that reads a body or the database, and so may fail."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if not _is_ours(request):
            return None
        # Django would take such a body for an empty one.
        if "Transfer-Encoding" in request.headers and not request.headers.get("Content-Length"):
            message = "Bitte den Inhalt am Stück senden, mit Content-Length statt „chunked“."
            error = ApiError({"Content-Length": message}, status=HTTPStatus.LENGTH_REQUIRED)
            return error.response()
        if request.method != "GET" and (request.content_type or "").startswith("multipart/"):
            message = "Bitte den Inhalt als JSON senden (application/json), nicht als Formular."
            error = ApiError({"Content-Type": message}, status=HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
            return error.response()
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        status = response.status_code
        if not _is_ours(request) or status < HTTPStatus.BAD_REQUEST or is_json(response):
            return response
        message = _MESSAGES.get(status, _INVALID).format(allowed=response.get("Allow"))
        response.content = ApiError({None: message}).response().content
        response["Content-Type"], response["Content-Length"] = JSON, len(response.content)
        if status == HTTPStatus.SERVICE_UNAVAILABLE:
            response["Retry-After"] = RETRY_AFTER_SECONDS
        return response


def is_json(response: HttpResponse) -> bool:
    return response.get("Content-Type", "").startswith(JSON)


def _is_ours(request: HttpRequest) -> bool:
    return request.path_info.startswith(f"/{PREFIX}")
