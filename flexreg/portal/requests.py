"""Telling kinds of request apart, for the middleware."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

API_PREFIXES = ("/api/", "/auth/")

Handler = Callable[[HttpRequest], HttpResponse]


def is_for_page(request: HttpRequest) -> bool:
    return not request.path_info.startswith(API_PREFIXES)


def is_navigation(request: HttpRequest) -> bool:
    """Whether a browser will show the address in its bar. They send this header for no other."""
    return request.method == "GET" and "Upgrade-Insecure-Requests" in request.headers
