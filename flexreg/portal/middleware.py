"""What pages get and the APIs do not: the reader's language, and a content security policy."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.locale import LocaleMiddleware
from django.utils import translation

API_PREFIXES = ("/api/", "/auth/")
CONTENT_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "frame-ancestors 'none'; form-action 'self'"
)

Handler = Callable[[HttpRequest], HttpResponse]


def for_pages(get_response: Handler) -> Handler:
    localized: Any = LocaleMiddleware(get_response)

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(API_PREFIXES):
            # The thread may last have served a page in Norwegian.
            translation.activate(settings.LANGUAGE_CODE)
            return get_response(request)
        response: HttpResponse = localized(request)
        response.setdefault("Content-Security-Policy", CONTENT_POLICY)
        response.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware
