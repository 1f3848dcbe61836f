"""Two parties in two tabs: an address that starts with `/as/<party id>/` opens as that party.

The start becomes Django's script prefix, so `request.path` and `reverse` have it, and routes do
not. Any other address opens as the party last chosen. For a person with several parties, the page
then leads on to addresses that name it.
"""

import re

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import get_script_prefix, set_script_prefix
from django.utils.http import url_has_allowed_host_and_scheme

from flexreg.portal import session
from flexreg.portal.requests import API_PREFIXES, Handler, is_for_page, is_navigation
from flexreg.portal.saving import tickets

_PREFIX = re.compile(r"/as/([1-9][0-9]{0,17})(?=/)")
# These are for nobody's party, and an OpenID provider knows one of them by heart.
_OUTSIDE = ("/sign-in/", "/sign-out/", "/healthz")


def split(address: str) -> tuple[int | None, str]:
    """The party that an address names, and the rest of it."""
    match = _PREFIX.match(address)
    return (int(match[1]), address[match.end() :]) if match else (None, address)


def own_address(asked: str) -> str | None:
    """An address that a request names, if it is safe to go to."""
    is_ours = all(
        address.startswith("/") and url_has_allowed_host_and_scheme(address, allowed_hosts=None)
        for address in (asked, split(asked)[1])
    )
    return asked if is_ours else None


def in_tab(address: str) -> str:
    """An address of ours, as the party of this request's tab."""
    if not address.startswith("/") or address.startswith(("//", "/as/", *_OUTSIDE)):
        return address
    return get_script_prefix() + address[1:]


def follow_party(request: HttpRequest, *, is_named: bool = False) -> None:
    """Make the page's addresses name the party that it acts as, if they could mean another."""
    actor = session.actor_of(request)
    party_id = actor and actor.party_id
    is_needed = party_id and (is_named or len(session.parties_of(request)) > 1)
    prefix = f"/as/{party_id}" if is_needed else ""
    set_script_prefix(prefix)
    request.path = prefix + request.path_info


def parties(get_response: Handler) -> Handler:
    def in_its_tab(request: HttpRequest) -> HttpResponse:
        named, rest = split(request.path_info)
        ticket = tickets.sent_with(request)
        session.act_as(request, (ticket and ticket.party_id) or named)
        if rest.startswith((*API_PREFIXES, *_OUTSIDE)):
            return get_response(request)
        asked, request.path_info = request.path, rest
        follow_party(request, is_named=bool(named))
        if session.person_of(request) is None:
            # So that signing in leads back to the same party.
            request.path = asked
        if not named and request.path != asked and is_navigation(request):
            return HttpResponseRedirect(request.get_full_path())
        return get_response(request)

    def middleware(request: HttpRequest) -> HttpResponse:
        if not is_for_page(request):
            return get_response(request)
        outer = get_script_prefix()
        try:
            response = in_its_tab(request)
            if "Location" in response:
                response["Location"] = in_tab(response["Location"])
            return response
        finally:
            set_script_prefix(outer)

    return middleware
