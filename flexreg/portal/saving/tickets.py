"""A form's ticket: who opened it, as which party, and a number that its page alone has."""

import re
import secrets
from contextlib import suppress
from dataclasses import astuple, dataclass

from django.core import signing
from django.http import HttpRequest

from flexreg.models import SYSTEM_IDENTITY
from flexreg.portal.session import actor_of, person_of

FIELD = "ticket"
# The number stands in the page's address too, so that Back gives the same form and not a new one.
PARAMETER = "form"
NUMBER = re.compile(r"[0-9a-f]{16}")
_NUMBER_OF_PAGE = "ticket_number"


@dataclass(frozen=True)
class Ticket:
    number: str
    # The person's own identity, or the register's if nobody was signed in.
    person_id: int
    party_id: int | None
    # Whether it may be sent with other values without a question, as an inbox's buttons are.
    is_reusable: bool

    @property
    def signed(self) -> str:
        return signing.Signer(salt=__name__).sign_object(astuple(self))


def new_number() -> str:
    return secrets.token_hex(8)


def person_id_of(request: HttpRequest) -> int:
    person = person_of(request)
    return person.identity_id if person else SYSTEM_IDENTITY


def sent_with(request: HttpRequest) -> Ticket | None:
    """None too for a program that sends a form's fields alone. It acts as the session's party."""
    if request.method == "POST":
        with suppress(signing.BadSignature):
            return Ticket(*signing.Signer(salt=__name__).unsign_object(request.POST.get(FIELD, "")))
    return None


def issue(request: HttpRequest, *, is_reusable: bool = False) -> Ticket:
    """For a form on the page that is being made. One that is shown again keeps its own."""
    if sent := sent_with(request):
        return sent
    number = new_number() if is_reusable else number_page(request, new_number())
    actor = actor_of(request)
    return Ticket(number, person_id_of(request), actor.party_id if actor else None, is_reusable)


def number_page(request: HttpRequest, number: str) -> str:
    """Give the page a number unless it has one, and return the one that it has."""
    return str(request.__dict__.setdefault(_NUMBER_OF_PAGE, number))


def number_of_page(request: HttpRequest) -> str | None:
    return request.__dict__.get(_NUMBER_OF_PAGE)
