"""What follows any way of signing in: a new session, and a party to act as."""

from contextlib import suppress
from http import HTTPStatus

from django import forms
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST

from flexreg.access import Actor
from flexreg.access.actor import EVERYONE
from flexreg.models import Login
from flexreg.portal import tabs
from flexreg.portal.pages import PICK_PARTY, page
from flexreg.portal.parts.paging import page_of
from flexreg.portal.saving import locker
from flexreg.portal.session import act_as, choose_party, parties_of
from flexreg.refusals import Refusal


class PartyForm(forms.Form):
    party = forms.IntegerField()


def next_of(request: HttpRequest) -> str:
    """Where the visitor was going, if that is a page of ours."""
    return tabs.own_address(request.POST.get("next") or request.GET.get("next", "")) or "/"


def enter(
    request: HttpRequest, login: Login, onward: str, party_id: int | None = None
) -> HttpResponse:
    """Sign in a person whose credentials are checked. With one party, it need not pick."""
    # Django alone would keep the key, and the party, of a session that the same person had.
    request.session.flush()
    auth.login(request, login, backend=settings.AUTHENTICATION_BACKENDS[0])
    act_as(request, None)
    ids = [party.id for party in parties_of(request)]
    named, onward = tabs.split(onward)
    choices = [party_id] if party_id else [named] if named in ids else ids
    if len(choices) == 1:
        with suppress(Refusal):
            return _go_on_as(request, choices[0], onward)
    return redirect_to_login(onward, PICK_PARTY)


def _go_on_as(request: HttpRequest, party_id: int, onward: str) -> HttpResponse:
    choose_party(request, party_id)
    tabs.follow_party(request)
    return HttpResponseRedirect(tabs.split(onward)[1])


def turned_away(request: HttpRequest, title: str, sentence: str, status: int) -> HttpResponse:
    context = {"title": title, "sentence": sentence}
    return render(request, "portal/people/turned_away.html", context, status=status)


@page(EVERYONE)
def pick_party(request: HttpRequest, actor: Actor) -> HttpResponse:
    is_posted = request.method == "POST"
    form = PartyForm(request.POST)
    if form.is_valid():
        with suppress(Refusal):
            return _go_on_as(request, form.cleaned_data["party"], next_of(request))
    context = {
        "title": _("Choose a party"),
        "next": next_of(request),
        "is_refused": is_posted,
        "parties": page_of(request.GET, parties_of(request)),
    }
    status = HTTPStatus.FORBIDDEN if is_posted else HTTPStatus.OK
    return render(request, "portal/people/party.html", context, status=status)


@csrf_exempt
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    """An old tab's CSRF token is out of date, so here it is enough that the form is ours."""
    ours = (None, settings.FIS_PUBLIC_URL, f"{request.scheme}://{request.get_host()}")
    if request.headers.get("Origin") not in ours or "csrfmiddlewaretoken" not in request.POST:
        return csrf_protect(_sign_out)(request)
    return _sign_out(request)


def _sign_out(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    response = HttpResponseRedirect(settings.LOGIN_URL)
    response.delete_cookie(locker.COOKIE)
    return response
