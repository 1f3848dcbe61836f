"""Lets pages of any origin call the two APIs. They take no cookies, so nothing is exposed."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

PREFIXES = ("/api/v0", "/auth/v0")
PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST, PATCH, DELETE",
    # The wildcard does not cover Authorization.
    "Access-Control-Allow-Headers": "Authorization, *",
    "Access-Control-Max-Age": "86400",
}
EXPOSED = (
    "Content-Range, ETag, Idempotent-Replayed, Location, Next-Cursor, Preference-Applied, "
    "Retry-After, WWW-Authenticate, X-Request-ID"
)

Handler = Callable[[HttpRequest], HttpResponse]


def any_origin(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith(PREFIXES):
            return get_response(request)
        if request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers:
            response = HttpResponse(status=204, headers=PREFLIGHT)
        else:
            response = get_response(request)
        response["Access-Control-Allow-Origin"] = "*"
        response["Access-Control-Expose-Headers"] = EXPOSED
        return response

    return middleware
