"""Who a browser's request acts as. Memberships and scopes are checked at every request."""

from dataclasses import dataclass

from django.http import HttpRequest

from flexreg.access import Actor, Role
from flexreg.actions.identities import assumable_parties, assume, sign_in
from flexreg.models import Login, Party
from flexreg.models.alphabet import BY_NAME
from flexreg.refusals import Refusal

# The party last chosen.
PARTY = "party_id"
# By party. With these, FISO can undo a cut that it has made to its own membership.
SCOPES_WHEN_PICKED = "scopes_by_party"


@dataclass
class _Acting:
    person: Actor | None
    actor: Actor | None
    parties: list[Party]


def person_of(request: HttpRequest) -> Actor | None:
    """The signed-in person, acting for no party."""
    return _acting(request).person


def actor_of(request: HttpRequest) -> Actor | None:
    """The signed-in person as the request's party, or as itself if it may not act as that."""
    return _acting(request).actor


def known_actor(request: HttpRequest) -> Actor | None:
    """The same, but only if it has been worked out already."""
    return actor_of(request) if "acting" in request.__dict__ else None


def parties_of(request: HttpRequest) -> list[Party]:
    """Those that the person may act as."""
    return _acting(request).parties


def act_as(request: HttpRequest, party_id: int | None) -> None:
    """For this request alone. With None, it acts as the party last chosen."""
    request.__dict__["named_party"] = party_id
    request.__dict__.pop("acting", None)


def act_in_job(request: HttpRequest, author: Actor) -> None:
    """For a request that a job sends, which has no session."""
    request.__dict__["acting"] = _Acting(None, author, [])


def choose_party(request: HttpRequest, party_id: int) -> None:
    """Raises a `Refusal` if the person may not act as the party."""
    person = person_of(request)
    assert person is not None
    actor = _acting(request).actor = assume(person, party_id, among=parties_of(request))
    request.session[PARTY] = party_id
    _note_scopes(request, actor)


def _note_scopes(request: HttpRequest, actor: Actor) -> None:
    noted = request.session.get(SCOPES_WHEN_PICKED, {})
    request.session[SCOPES_WHEN_PICKED] = noted | {str(actor.party_id): actor.scopes}


def _acting(request: HttpRequest) -> _Acting:
    if "acting" not in request.__dict__:
        request.__dict__["acting"] = _work_out(request)
    acting: _Acting = request.__dict__["acting"]
    return acting


def _work_out(request: HttpRequest) -> _Acting:
    login = getattr(request, "user", None)
    if not isinstance(login, Login):
        return _Acting(None, None, [])
    person, named = sign_in(login.entity), request.__dict__.get("named_party")
    acting = _Acting(person, person, list(assumable_parties(person).order_by(*BY_NAME)))
    if party_id := named or request.session.get(PARTY):
        had = request.session.get(SCOPES_WHEN_PICKED, {}).get(str(party_id))
        try:
            acting.actor = assume(person, party_id, had=had or (), among=acting.parties)
        except Refusal:
            if not named:
                del request.session[PARTY]
        else:
            if had is None and named and acting.actor.role is Role.FISO:
                _note_scopes(request, acting.actor)
    return acting
