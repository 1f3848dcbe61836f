"""Who a browser's request acts as. Memberships and scopes are checked at every request."""

from django.http import HttpRequest

from flexreg.access import Actor, Role
from flexreg.actions.identities import assumable_parties, assume, sign_in
from flexreg.models import Login, Party
from flexreg.refusals import Refusal

# The party last chosen.
PARTY = "party_id"
# By party. With these, FISO can undo a cut that it has made to its own membership.
SCOPES_WHEN_PICKED = "scopes_by_party"


def person_of(request: HttpRequest) -> Actor | None:
    """The signed-in person, acting for no party."""
    return _actors(request)[0]


def actor_of(request: HttpRequest) -> Actor | None:
    """The signed-in person as the request's party, or as itself if it may not act as that."""
    return _actors(request)[1]


def parties_of(request: HttpRequest) -> list[Party]:
    """Those that the person may act as."""
    if "parties" not in request.__dict__:
        person = person_of(request)
        found = assumable_parties(person).order_by("name", "id") if person else ()
        request.__dict__["parties"] = list(found)
    parties: list[Party] = request.__dict__["parties"]
    return parties


def act_as(request: HttpRequest, party_id: int | None) -> None:
    """For this request alone. With None, it acts as the party last chosen."""
    request.__dict__["named_party"] = party_id
    request.__dict__.pop("actors", None)
    request.__dict__.pop("parties", None)


def choose_party(request: HttpRequest, party_id: int) -> None:
    """Raises a `Refusal` if the person may not act as the party."""
    person = person_of(request)
    assert person is not None
    actor = assume(person, party_id)
    request.__dict__["actors"] = (person, actor)
    request.session[PARTY] = party_id
    _note_scopes(request, actor)


def _note_scopes(request: HttpRequest, actor: Actor) -> None:
    noted = request.session.get(SCOPES_WHEN_PICKED, {})
    request.session[SCOPES_WHEN_PICKED] = noted | {str(actor.party_id): actor.scopes}


def _actors(request: HttpRequest) -> tuple[Actor | None, Actor | None]:
    if "actors" not in request.__dict__:
        request.__dict__["actors"] = _work_out(request)
    actors: tuple[Actor | None, Actor | None] = request.__dict__["actors"]
    return actors


def _work_out(request: HttpRequest) -> tuple[Actor | None, Actor | None]:
    login = getattr(request, "user", None)
    if not isinstance(login, Login):
        return None, None
    person, named = sign_in(login.entity), request.__dict__.get("named_party")
    party_id = named or request.session.get(PARTY)
    if party_id is None:
        return person, person
    had = request.session.get(SCOPES_WHEN_PICKED, {}).get(str(party_id))
    try:
        actor = assume(person, party_id, had=had or ())
    except Refusal:
        if not named:
            del request.session[PARTY]
        return person, person
    if had is None and named and actor.role is Role.FISO:
        _note_scopes(request, actor)
    return person, actor
