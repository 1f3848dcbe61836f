"""What ends a client's tokens, and what keeps a member from widening its own access."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexreg.access import UPDATE, Role, scopes
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.models import Client, Login, PartyMembership
from flexreg.models.parties import SECRET_MASK
from flexreg.refusals import Refusal


@rule("PTYM-VAL002", PartyMembership)
def gives_itself_no_more(change: Change[PartyMembership]) -> None:
    """Only FISO gives its own entity's membership a scope that it does not itself act with."""
    actor = change.actor
    if actor.role is Role.FISO or change.row.entity_id != actor.entity_id:
        return
    allowed = [*actor.scopes, *(change.before.scopes if change.before else ())]
    if beyond := sorted({each for each in change.row.scopes if not scopes.covers(allowed, each)}):
        raise Refusal(
            _(
                "You cannot give yourself scopes that you lack: %(scopes)s. "
                "Ask another who manages members, or the register's operator."
            )
            % {"scopes": ", ".join(beyond)},
            field="scopes",
        )


@effect(EffectTiming.PREPARE, Client, on=UPDATE)
def end_tokens_with_their_credential(change: Change[Client]) -> None:
    """The token that makes the change lives on, so that a machine can renew its own secret."""
    before, client = change.before, change.row
    assert before is not None
    loses_secret = before.client_secret and (
        change.given.get("client_secret", SECRET_MASK) != SECRET_MASK
    )
    loses_key = before.public_key and _unwrapped(before.public_key) != _unwrapped(client.public_key)
    if loses_secret or loses_key:
        is_own = change.actor.client_id == client.id
        client.token_generation += 1
        client.spared_token = change.actor.credential.token_digest if is_own else None


def _unwrapped(pem: str | None) -> str:
    """A key is the same whatever its line endings."""
    return "".join((pem or "").split())


@effect(EffectTiming.AFTER, Login, on=UPDATE)
def end_tokens_with_the_login(change: Change[Login]) -> Iterator[Change[Client]]:
    """On switching it on too: the released version gave tokens while a login was off."""
    if change.changed("is_active"):
        clients = Client.objects.filter(entity_id=change.row.entity_id).order_by("id")
        for client in clients.select_for_update(no_key=True):
            generation = client.token_generation + 1
            yield change.also(client, token_generation=generation, spared_token=None)
