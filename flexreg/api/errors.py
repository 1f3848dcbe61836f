"""Gives the error body to requests that reach no view."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt

from flexreg.api.cors import PREFIXES, Handler
from flexreg.refusals import INVALID, NOT_FOUND, Refusal
from flexreg.web.errors import error_response


@csrf_exempt
def unknown_path(request: HttpRequest) -> HttpResponse:
    hint = "The paths are listed at /api/v0/."
    return error_response(Refusal("There is no such path.", status=NOT_FOUND, hint=hint))


def json_failures(get_response: Handler) -> Handler:
    """Replaces the HTML pages with which Django answers failures outside the APIs' views."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_page = response.get("Content-Type", "").startswith("text/html")
        if not (response.status_code >= 400 and is_page and request.path_info.startswith(PREFIXES)):
            return response
        status = HTTPStatus(response.status_code)
        hint = "Check the Host header." if status == INVALID else None
        failure = error_response(Refusal(f"{status.phrase}.", status=status, hint=hint))
        if "Allow" in response:
            failure["Allow"] = response["Allow"]
        return failure

    return middleware
