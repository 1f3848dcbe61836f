"""The middleware that gives each request a thread from its caller's share, or tells it busy."""

from collections.abc import Iterator
from contextlib import ExitStack
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from fis.logs import Handler
from flexreg import shares
from flexreg.actions.waiting import as_busy
from flexreg.oauth import tokens
from flexreg.oauth.errors import try_later
from flexreg.portal import session, tabs
from flexreg.portal.requests import is_for_page
from flexreg.refusals import CONFLICT, FORBIDDEN, UNAUTHENTICATED, Busy
from flexreg.web.errors import error_response
from flexreg.web.source import source_address

MOST_BROWSERS = 10_000
# Whom each session and tab last acted as. Finding that out takes queries, and so a turn.
_browsers: dict[tuple[str, int | None], str] = {}


class Admission:
    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> Any:
        if request.path_info == "/healthz":
            return self.get_response(request)
        browser = _browser(request)
        known = _browsers.get(browser) if browser else tokens.bearer_name(request)
        stay = shares.Stay(known or f"address {source_address(request)}", _busy_status(request))
        with ExitStack() as ending:
            ending.callback(stay.end)
            try:
                stay.begin(is_write=request.method not in ("GET", "HEAD"))
            except Busy as refusal:
                return _refused(request, refusal)
            response: Any = self.get_response(request)
            if browser:
                _remember(browser, request)
            if stay.told and is_for_page(request) and "Location" not in response:
                # The page shows the refusal in its own way, as it would any other.
                response.status_code = stay.told.status
                response["Retry-After"] = stay.told.retry_after
            if response.streaming:
                response.streaming_content = _Stream(response.streaming_content, ending.pop_all())
            return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        refusal = error if isinstance(error, Busy) else as_busy(error)
        return _refused(request, refusal) if refusal else None


class _Stream:
    """An answer that is made while it is sent. The stay lasts until the server closes it."""

    def __init__(self, chunks: Iterator[bytes], ending: ExitStack) -> None:
        self._chunks, self.close = chunks, ending.close

    def __iter__(self) -> Iterator[bytes]:
        return self._chunks


def _browser(request: HttpRequest) -> tuple[str, int | None] | None:
    key = request.COOKIES.get(settings.SESSION_COOKIE_NAME) if is_for_page(request) else None
    return (key, tabs.split(request.path_info)[0]) if key else None


def _remember(browser: tuple[str, int | None], request: HttpRequest) -> None:
    if actor := session.known_actor(request):
        if len(_browsers) >= MOST_BROWSERS:
            _browsers.clear()
        _browsers[browser] = shares.caller_name(actor.party_id, actor.entity_id)
    else:
        _browsers.pop(browser, None)


def _busy_status(request: HttpRequest) -> HTTPStatus:
    """The API's clients take a status that their operation does not list for a success."""
    path = request.path_info.rstrip("/")
    if not path.startswith("/api/"):
        return HTTPStatus.TOO_MANY_REQUESTS
    if path.endswith("/lookup"):
        return UNAUTHENTICATED if path.endswith("/entity/lookup") else FORBIDDEN
    return CONFLICT if request.method in ("POST", "PATCH") else FORBIDDEN


def _refused(request: HttpRequest, refusal: Busy) -> HttpResponse:
    if request.path_info.startswith("/auth/") and request.path_info.rstrip("/").endswith("/token"):
        return try_later(refusal).response()
    if not is_for_page(request):
        return error_response(refusal)
    # Without the request, whose header would need the database.
    advice = _("Reload this page to send the same again. What you typed is kept.")
    context = {
        "title": _("The register is busy"),
        "sentence": f"{refusal.sentence} {advice if request.method == 'POST' else ''}",
        "status": int(refusal.status),
    }
    content = render_to_string("portal/problem.html", context)
    return HttpResponse(
        content, status=refusal.status, headers={"Retry-After": str(refusal.retry_after)}
    )
