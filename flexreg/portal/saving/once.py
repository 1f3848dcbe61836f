"""The middleware under every form: it acts as its ticket's party, and takes effect once.

A form's outcome is a redirect and its messages. It is kept as the API keeps the answer to an
`Idempotency-Key`, and a second sending waits for the first and is given the same.
"""

import json
from dataclasses import dataclass
from http import HTTPStatus

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.html import conditional_escape
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from flexreg.actions import retries
from flexreg.models import SYSTEM_IDENTITY, KeptAnswer
from flexreg.portal.requests import Handler, is_for_page, is_navigation
from flexreg.portal.saving import locker, tickets, typed, unsent
from flexreg.portal.saving.tickets import Ticket
from flexreg.portal.session import actor_of
from flexreg.refusals import Refusal

_SENDING = "sending"
# A browser shows only the answer to the second click, so that one waits half a minute.
WAITS = 15


@dataclass
class _Sending:
    ticket: Ticket
    digest: str
    # How many messages were waiting to be shown before this request.
    waiting: int

    @property
    def key(self) -> str:
        ticket = self.ticket
        return f"form {ticket.party_id} {ticket.number} {self.digest if ticket.is_reusable else ''}"

    @property
    def session_slot(self) -> str:
        return f"session {self.key}"


def forms(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if not is_for_page(request):
            return get_response(request)
        is_numbered = _take_number(request)
        if ticket := tickets.sent_with(request):
            response = _once(request, ticket, get_response)
        elif tickets.FIELD in request.POST:
            response = unsent.expired(request)
        else:
            response = get_response(request)
        number = tickets.number_of_page(request)
        if number and not is_numbered and is_navigation(request) and response.status_code == 200:
            _waiting(request)
            query = request.GET.copy()
            query[tickets.PARAMETER] = number
            response = HttpResponseRedirect(f"{request.path}?{query.urlencode()}")
        locker.hand_over_key(request, response)
        return response

    return middleware


def keep(request: HttpRequest, response: HttpResponse) -> None:
    """Keep a form's outcome. Call it in the write's transaction, so that no crash parts the two."""
    if sending := request.__dict__.pop(_SENDING, None):
        retries.keep(
            sending.ticket.person_id,
            sending.key,
            request=sending.digest,
            status=response.status_code,
            headers={"Location": response["Location"], "Subject": typed.subject_of(request)},
            body=json.dumps(_waiting(request)[sending.waiting :]).encode(),
        )
        _keep_session(request, sending)


def _keep_session(request: HttpRequest, sending: _Sending) -> None:
    """A new password renews the session, and a double click drops the answer with its cookie."""
    key = request.session.session_key
    if key and key != request.COOKIES.get(settings.SESSION_COOKIE_NAME):
        request.session.save()
        locker.put(request, sending.session_slot, key, owner=sending.ticket.person_id)


def _resume_session(request: HttpRequest, sending: _Sending) -> None:
    if key := locker.get(request, sending.session_slot, owner=sending.ticket.person_id):
        request.session = type(request.session)(key)
        request.session.modified = True


def _take_number(request: HttpRequest) -> bool:
    """Take the page's number out of the address, so that no view or link sees it."""
    if tickets.PARAMETER not in request.GET:
        return False
    query = request.GET.copy()
    number = str(query.pop(tickets.PARAMETER)[-1])
    request.GET, request.META["QUERY_STRING"] = query, query.urlencode()  # type: ignore[assignment]
    return bool(tickets.NUMBER.fullmatch(number) and tickets.number_page(request, number))


def _once(request: HttpRequest, ticket: Ticket, get_response: Handler) -> HttpResponse:
    sending = _Sending(ticket, typed.digest_of(request), len(_waiting(request)))
    try:
        with retries.holding(ticket.person_id, sending.key, waits=WAITS) as kept:
            # First, since the write may have ended the very membership or session that made it.
            if kept and kept.request == sending.digest:
                _resume_session(request, sending)
                return _again(request, kept)
            if refusal := _from_another(request, ticket):
                return refusal
            if kept:
                outcome = [*_told(kept), *filter(None, [kept.headers["Subject"]])]
                return unsent.already_saved(request, ticket, outcome, kept.headers["Location"])
            request.__dict__[_SENDING] = sending
            response = get_response(request)
            if response.status_code == HTTPStatus.FOUND:
                # For an upload or a lookup, which cannot be one transaction with this.
                keep(request, response)
            return response
    except Refusal as refusal:
        sentence = _("This form is still being saved. Reload the page in a moment.")
        return unsent.refused(request, refusal.status, _("Not saved yet"), sentence)


def _from_another(request: HttpRequest, ticket: Ticket) -> HttpResponse | None:
    if ticket.person_id not in (SYSTEM_IDENTITY, tickets.person_id_of(request)):
        return unsent.signed_out(request, ticket)
    actor = actor_of(request)
    if ticket.party_id and (actor is None or actor.party_id != ticket.party_id):
        sentence = _("You can no longer act as the party that this form was opened for.")
        return unsent.refused(request, HTTPStatus.FORBIDDEN, _("Nothing was saved"), sentence)
    return None


def _again(request: HttpRequest, kept: KeptAnswer) -> HttpResponse:
    waiting = _waiting(request)
    for message in _told(kept):
        if message not in waiting:
            messages.success(request, message)
    return HttpResponseRedirect(kept.headers["Location"])


def _told(kept: KeptAnswer) -> list[str]:
    return [mark_safe(message) for message in json.loads(bytes(kept.body))]


def _waiting(request: HttpRequest) -> list[str]:
    """The messages for the next page, as HTML. They stay unshown."""
    storage = messages.get_messages(request)
    waiting: list[str] = []
    for message in storage:
        # Once it is read, Django no longer spells out a lazy text before storing it.
        message.message = str(message.message)
        waiting.append(conditional_escape(message.message))
    storage.used = False  # type: ignore[union-attr]
    return waiting
