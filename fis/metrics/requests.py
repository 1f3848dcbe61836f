"""The middleware that counts and times requests, and answers `/metrics`."""

import re
import time
from functools import cache

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from fis.logs import Handler
from fis.metrics import pool, scraping
from flexreg import faults
from flexreg.metrics import kinds, refused

REQUESTS = kinds.Counter(
    "fis_http_requests_total", "Requests that were answered.", "route", "method", "status"
)
DURATIONS = kinds.Histogram(
    "fis_http_request_duration_seconds", "The time until an answer began.", "route", "method"
)

PATH = "/metrics"
METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_PARAMETER = re.compile(r"\(\?P<(\w+)>(?:[^()]|\([^()]*\))*\)|<(?:\w+:)?(\w+)>")
_SYNTAX = re.compile(r"/\?|\\Z|[\\^$]")


def measuring(get_response: Handler) -> Handler:
    if not kinds.is_on():
        raise MiddlewareNotUsed
    scraping.prepare()
    faults.count_from_zero()

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        pool.keep_sampling()
        # Ahead of the checks of host and scheme, since Prometheus calls each server by its address.
        is_scrape = request.path_info == PATH
        with refused.once_each():
            response = scraping.answer(request) if is_scrape else get_response(request)
        route = PATH if is_scrape else _route(request)
        method = request.method if request.method in METHODS else "other"
        REQUESTS.add(route, method, str(response.status_code))
        DURATIONS.observe(route, method, seconds=time.perf_counter() - started)
        return response

    return middleware


def _route(request: HttpRequest) -> str:
    if request.resolver_match:
        return readable(request.resolver_match.route)
    return "static" if request.path_info.startswith(settings.STATIC_URL) else "none"


@cache
def readable(pattern: str) -> str:
    """A route's pattern, such as `/api/v0/party/{id}`."""
    named = _PARAMETER.sub(lambda found: f"{{{found[1] or found[2]}}}", pattern)
    return "/" + _SYNTAX.sub("", named)
