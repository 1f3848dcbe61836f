"""Rules that follow from a party's status. `flexreg.access.trouble` bars whole operations."""

from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Role
from flexreg.access.trouble import not_in_good_standing
from flexreg.actions import locks
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.models import (
    Contract,
    Grant,
    Membership,
    Party,
    PartyMembership,
    PartyType,
)
from flexreg.models.parties import GOOD_STANDING
from flexreg.refusals import Refusal


def _is_dating(change: Change[Contract]) -> bool:
    return change.changed("valid_from") and not change.row.is_withdrawn


@effect(EffectTiming.PREPARE, Contract)
def hold_the_provider(change: Change[Contract]) -> None:
    """Before its reference is checked, which then needs no query of its own."""
    if _is_dating(change):
        change.facts.held_party(change.row.provider_id)


@rule("PTY-VAL006", [Contract, Membership], on=UPDATE, binds=Role.SP)
def only_shortens(change: Change[Any]) -> None:
    """A provider that is `inactive` or `suspended` only shortens these. Refused with 403.

    It also deletes them and its grants, comments, acknowledges and keeps its webhooks, but writes
    and looks up no more.
    """
    changes_more = set(change.changed_fields) - {"valid_from", "valid_to"}
    if not change.actor.is_in_good_standing and (changes_more or change.added_days):
        raise not_in_good_standing()


@rule("PTY-VAL006", Contract, binds=Role.SP)
@rule("PTY-VAL006", Grant, on=CREATE, binds=Role.SP)
def is_still_in_good_standing(change: Change[Any]) -> None:
    """A provider that loses its good standing during a request adds no day and no grant by it."""
    if isinstance(change.row, Grant) or change.added_days:
        provider = change.facts.held_party(change.actor.party)
        if provider is None or provider.status not in GOOD_STANDING:
            raise not_in_good_standing()


@rule("PTY-VAL006", Contract)
def not_for_the_terminated(change: Change[Contract]) -> None:
    """Nobody sets `valid_from` on a contract of a terminated provider."""
    if _is_dating(change) and change.facts.is_terminated(change.row.provider_id):
        raise Refusal(
            _("This provider is terminated, so no contract of its can be given a first day."),
            field="valid_from" if change.before else "provider_id",
            hint=_("Choose another provider, or make this one active again first."),
        )


def _keepers() -> set[int]:
    """The FISO parties in good standing. Two writes at once would each count on the other's."""
    locks.hold(locks.Space.KEEPERS)
    keepers = Party.objects.filter(type=PartyType.FISO, status__in=GOOD_STANDING)
    return set(keepers.values_list("id", flat=True))


@rule("PTY-VAL007", Party, on=UPDATE)
def keeps_its_keeper(change: Change[Party]) -> None:
    """The last FISO party that is `new` or `active` stays so."""
    party = change.row
    if party.type != PartyType.FISO or party.status in GOOD_STANDING:
        return
    leaving = {
        each.row.id for each in change.action.accepted if each.row.status not in GOOD_STANDING
    }
    if _keepers() - leaving == {party.id}:
        raise Refusal(
            _("This is the register's last operator in good standing. Add another one first."),
            field="status",
        )


@rule("PTY-VAL007", PartyMembership, on=DELETE)
def keeper_keeps_a_member(change: Change[PartyMembership]) -> None:
    """The last FISO party that is `new` or `active` keeps its last member."""
    party_id = change.row.party_id
    party = change.facts.find(Party, party_id, change.facts.values_of("party_id"))
    if party is None or party.type != PartyType.FISO or _keepers() != {party_id}:
        return
    leaving = [each.row.id for each in (*change.action.accepted, change)]
    if not PartyMembership.objects.filter(party_id=party_id).exclude(id__in=leaving).exists():
        raise Refusal(
            _("This is the last member of the register's last operator. Add another member first.")
        )
