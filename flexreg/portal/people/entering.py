"""What follows any way of signing in: a new session, and a party to act as."""

from contextlib import suppress
from http import HTTPStatus

from django import forms
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from flexreg.access import Actor
from flexreg.access.actor import EVERYONE
from flexreg.actions.identities import assumable_parties
from flexreg.models import Login
from flexreg.portal.pages import PICK_PARTY, page
from flexreg.portal.session import choose_party, forget_actors, person_of
from flexreg.refusals import Refusal


class PartyForm(forms.Form):
    party = forms.IntegerField()


def next_of(request: HttpRequest) -> str:
    """Where the visitor was going, if that is a page of ours."""
    asked = request.POST.get("next") or request.GET.get("next", "")
    is_ours = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, allowed_hosts=None)
    return asked if is_ours else "/"


def enter(
    request: HttpRequest, login: Login, onward: str, party_id: int | None = None
) -> HttpResponse:
    """Sign in a person whose credentials are checked. With one party, it need not pick."""
    # Django alone would keep the key, and the party, of a session that the same person had.
    request.session.flush()
    auth.login(request, login, backend=settings.AUTHENTICATION_BACKENDS[0])
    forget_actors(request)
    person = person_of(request)
    assert person is not None
    ids = [party_id] if party_id else assumable_parties(person).values_list("id", flat=True)[:2]
    if len(ids) == 1:
        with suppress(Refusal):
            choose_party(request, ids[0])
            return HttpResponseRedirect(onward)
    return redirect_to_login(onward, PICK_PARTY)


def turned_away(request: HttpRequest, title: str, sentence: str, status: int) -> HttpResponse:
    context = {"title": title, "sentence": sentence}
    return render(request, "portal/people/turned_away.html", context, status=status)


@page(EVERYONE)
def pick_party(request: HttpRequest, actor: Actor) -> HttpResponse:
    is_posted = request.method == "POST"
    form = PartyForm(request.POST)
    if form.is_valid():
        with suppress(Refusal):
            choose_party(request, form.cleaned_data["party"])
            return HttpResponseRedirect(next_of(request))
    context = {"title": _("Choose a party"), "next": next_of(request), "is_refused": is_posted}
    status = HTTPStatus.FORBIDDEN if is_posted else HTTPStatus.OK
    return render(request, "portal/people/party.html", context, status=status)


@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return HttpResponseRedirect(settings.LOGIN_URL)
