"""The pages for a form that was sent and not saved. Each says why, and keeps what was typed."""

from dataclasses import replace
from datetime import timedelta
from http import HTTPStatus
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.portal.parts.cells import Cell
from flexreg.portal.saving import locker, tickets, typed
from flexreg.portal.saving.tickets import Ticket
from flexreg.portal.session import person_of

LIFE = timedelta(hours=1)


def refused(
    request: HttpRequest, status: int, title: str, sentence: str, **context: Any
) -> HttpResponse:
    """The page for any problem. Without a ticket, another site could have chosen the values."""
    if tickets.sent_with(request):
        context.setdefault("typed", typed.in_words(typed.fields_sent(request)))
    context |= {"title": title, "sentence": sentence, "status": int(status)}
    return render(request, "portal/problem.html", context, status=status)


def signed_out(request: HttpRequest, ticket: Ticket) -> HttpResponse:
    onward = request.get_full_path()
    if typed.can_be_carried(request):
        form = {"address": onward, "fields": typed.fields_sent(request, with_own=True)}
        locker.put(request, f"unsent {ticket.number}", form, LIFE, owner=ticket.person_id)
        onward = f"/unsent/{ticket.number}/"
    if person_of(request):
        sentence = _("Someone else has signed in here since you opened this form.")
    else:
        sentence = _("You have been signed out. Sign in again, and you can send the form as it is.")
    sign_in = Cell(_("Sign in again"), f"{settings.LOGIN_URL}?{urlencode({'next': onward})}")
    return refused(request, HTTPStatus.FORBIDDEN, _("Nothing was saved"), sentence, onward=sign_in)


def resume(request: HttpRequest, number: str) -> HttpResponse:
    """After signing in again."""
    if person_of(request) is None:
        return redirect_to_login(request.get_full_path())
    form = locker.get(request, f"unsent {number}")
    if form is None:
        raise Http404
    sentence = _("You were signed out when you sent this form.")
    return _offer(request, HTTPStatus.OK, _("Not saved yet"), sentence, **form)


def expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    """For a failed CSRF check, which every open form meets when its person has signed in anew."""
    title = _("This form has expired")
    if _can_send_again(request):
        sentence = _("Nothing was saved, since you have signed in again after opening it.")
        fields = typed.fields_sent(request, with_own=True)
        return _offer(request, HTTPStatus.FORBIDDEN, title, sentence, fields)
    sentence = _("Nothing was saved. Go back, reload the page and try again.")
    return refused(request, HTTPStatus.FORBIDDEN, title, sentence)


def already_saved(
    request: HttpRequest, ticket: Ticket, outcome: list[str], address: str
) -> HttpResponse:
    """For a form that comes again with other values. Only a new ticket saves those too."""
    title = _("This form is already saved")
    onward = Cell(_("See what was saved"), address)
    context: dict[str, Any] = {"outcome": outcome, "onward": onward}
    sentence = _("You have now sent it with other values. Those are not saved.")
    if not _can_send_again(request):
        return refused(request, HTTPStatus.CONFLICT, title, sentence, **context)
    another = replace(ticket, number=tickets.new_number())
    fields = [*typed.fields_sent(request), (tickets.FIELD, another.signed)]
    submit = _("Save these too")
    return _offer(request, HTTPStatus.CONFLICT, title, sentence, fields, submit=submit, **context)


def _can_send_again(request: HttpRequest) -> bool:
    """Only with the person's own ticket, or another site could have a form of its own sent."""
    ticket, person = tickets.sent_with(request), person_of(request)
    is_own = ticket is not None and person is not None and ticket.person_id == person.identity_id
    return is_own and typed.can_be_carried(request)


def _offer(
    request: HttpRequest,
    status: int,
    title: str,
    sentence: str,
    fields: typed.Fields,
    address: str = "",
    **context: Any,
) -> HttpResponse:
    context = {"submit": _("Send it again"), "typed": typed.in_words(fields)} | context
    address = address or request.get_full_path()
    return refused(request, status, title, sentence, carried=fields, address=address, **context)
