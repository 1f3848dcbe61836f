"""Who a browser's session acts as. Memberships and scopes are checked at every request."""

from django.http import HttpRequest

from flexreg.access import Actor
from flexreg.actions.identities import assume, sign_in
from flexreg.models import Login
from flexreg.refusals import Refusal

PARTY = "party_id"
SCOPES_WHEN_PICKED = "scopes_when_picked"


def person_of(request: HttpRequest) -> Actor | None:
    """The signed-in person, acting for no party."""
    return _actors(request)[0]


def actor_of(request: HttpRequest) -> Actor | None:
    """The signed-in person as the party that it has picked, or else as itself."""
    return _actors(request)[1]


def choose_party(request: HttpRequest, party_id: int) -> None:
    """Raises a `Refusal` if the person may not act as the party."""
    person = person_of(request)
    assert person is not None
    actor = assume(person, party_id)
    request.__dict__["actors"] = (person, actor)
    request.session[PARTY] = party_id
    request.session[SCOPES_WHEN_PICKED] = actor.scopes


def forget_actors(request: HttpRequest) -> None:
    """Call after signing in or out, if the same request goes on to ask who is acting."""
    request.__dict__.pop("actors", None)


def _actors(request: HttpRequest) -> tuple[Actor | None, Actor | None]:
    if "actors" not in request.__dict__:
        request.__dict__["actors"] = _work_out(request)
    actors: tuple[Actor | None, Actor | None] = request.__dict__["actors"]
    return actors


def _work_out(request: HttpRequest) -> tuple[Actor | None, Actor | None]:
    login = getattr(request, "user", None)
    if not isinstance(login, Login):
        return None, None
    person = sign_in(login.entity)
    if PARTY not in request.session:
        return person, person
    had = request.session.get(SCOPES_WHEN_PICKED, ())
    try:
        return person, assume(person, request.session[PARTY], had=had)
    except Refusal:
        del request.session[PARTY]
        return person, person
