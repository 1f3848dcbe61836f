"""What pages get and the APIs do not: the reader's language, a content policy, a size limit."""

import re
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.locale import LocaleMiddleware
from django.utils import translation

from flexreg.exchange.sheets.limits import MAX_BYTES
from flexreg.portal.pages import too_large
from flexreg.portal.requests import Handler, is_for_page

# The largest spreadsheet, and the form round it.
BODY_LIMIT = MAX_BYTES + 64 * 1024
CONTENT_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "frame-ancestors 'none'; form-action 'self'"
)


def for_pages(get_response: Handler) -> Handler:
    def limited(request: HttpRequest) -> HttpResponse:
        """Django would write an upload of any size to disk before a view could refuse it."""
        length = request.META.get("CONTENT_LENGTH", "")
        if re.fullmatch("[0-9]{1,30}", length) and int(length) > BODY_LIMIT:
            return too_large(request)
        return get_response(request)

    localized: Any = LocaleMiddleware(limited)

    def middleware(request: HttpRequest) -> HttpResponse:
        if not is_for_page(request):
            # The thread may last have served a page in Norwegian.
            translation.activate(settings.LANGUAGE_CODE)
            return get_response(request)
        response: HttpResponse = localized(request)
        response.setdefault("Content-Security-Policy", CONTENT_POLICY)
        response.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware
