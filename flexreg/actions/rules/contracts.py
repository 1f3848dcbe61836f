"""Rules on contracts."""

from datetime import datetime

from django.db.models import Q, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Role
from flexreg.access.facts import Facts
from flexreg.actions import lookup_limit
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.days import (
    NO_DAYS,
    Period,
    day_of,
    days_after,
    freeze_line,
    last_day,
    spell,
    switching_window,
)
from flexreg.models import Contract
from flexreg.refusals import Refusal

BOUNDS = ("valid_from", "valid_to")


def _is_new(change: Change[Contract]) -> bool:
    """Restoring a withdrawn contract is judged as making one."""
    had_period = change.before is not None and not change.before.is_withdrawn
    return not had_period and not change.row.is_withdrawn


def _others(change: Change[Contract]) -> list[Contract]:
    contracts = change.facts.contracts(change.row.unit_id)
    return sorted((row for row in contracts if row.id != change.row.id), key=lambda row: row.period)


def _sets_start(change: Change[Contract]) -> bool:
    return change.changed("valid_from") and not change.row.is_withdrawn


def _from_day(first: datetime) -> str:
    return _("The first allowed day is %(first)s.") % {"first": day_of(first).isoformat()}


def _between_days(window: Period) -> str:
    return _("The first allowed start is %(first)s, and the last is %(last)s.") % {
        "first": day_of(window.start).isoformat(),
        "last": last_day(window.end).isoformat(),
    }


def is_obstacle(facts: Facts, contract: Contract) -> bool:
    """Whether a contract is one that a new provider must give notice to."""
    if contract.period.end <= facts.now or facts.is_abandoned_now(contract):
        return False
    ends_by_tomorrow = contract.period.end <= days_after(facts.now, 1)
    return not (ends_by_tomorrow and facts.is_terminated(contract.provider_id))


def holder_to_give_notice(facts: Facts, unit_id: int) -> int | None:
    current = (row for row in facts.contracts(unit_id) if facts.now in row.period)
    return next((row.provider_id for row in current if is_obstacle(facts, row)), None)


@rule("CUSP-VAL004", Contract)
def names_the_end_user(change: Change[Contract]) -> None:
    """The end user holds the unit's accounting point on the contract's first day.

    For a provider, that is today if the contract has no dates. And once the end user has moved out,
    a provider adds no day from today on. It comes first, so that no other rule answers a stranger.
    """
    contract, today = change.row, days_after(change.now, 0)
    is_provider = change.actor.role is Role.SP

    def require_end_user(day: datetime, field: str, hint: str) -> None:
        if change.facts.end_user_at(contract.unit_id, day) != contract.end_user_id:
            lookup_limit.count_miss(change.actor)
            sentence = _("This end user does not hold the unit's accounting point on %(day)s.")
            raise Refusal(sentence % {"day": spell(day)}, field=field, hint=hint)

    if _sets_start(change) or (is_provider and change.before is None):
        lookup_limit.refuse_if_exhausted(change.actor)
        hint = _("A lookup of the unit gives the id of its end user.")
        require_end_user(contract.valid_from or today, "end_user_id", hint)
    if is_provider and _adds_days_to_today(change):
        hint = _("End the contract, and make a new one with the new end user.")
        require_end_user(today, "valid_to", hint)


def _adds_days_to_today(change: Change[Contract]) -> bool:
    """Whether a contract that holds today, as it was or will be, gets a day from today on."""
    ours, was = change.row.period, change.before.period if change.before else NO_DAYS
    is_running = change.now in ours or change.now in was
    return is_running and any(change.now < days.end for days in ours.without([was]))


@rule("CUSP-VAL001", Contract, on=(CREATE, UPDATE, DELETE), binds=Role.SP)
def leaves_the_past_alone(change: Change[Contract]) -> None:
    """No bound is set before the freeze line, 14 days back, or moved or cleared from there."""
    line = freeze_line(change.now)
    for name in BOUNDS:
        if not change.changed(name):
            continue
        old, new = getattr(change.before, name, None), getattr(change.row, name)
        if old is not None and old < line:
            raise Refusal(
                _("Days before %(line)s are frozen, so %(day)s can no longer be moved or cleared.")
                % {"line": spell(line), "day": spell(old)},
                field=name,
                hint=_("End the contract instead.") if name == "valid_from" else None,
            )
        if new is not None and new < line:
            raise Refusal(
                _("Days before %(line)s are frozen. Choose that day or a later one.")
                % {"line": spell(line)},
                field=name,
                hint=_from_day(line),
            )


@rule("CUSP-VAL002", Contract, binds=Role.SP)
def gives_notice(change: Change[Contract]) -> None:
    """On a unit that has a provider, a new contract starts 14 to 27 days ahead.

    A contract does not count once its end user has moved, or on a terminated provider's last day.
    """
    window = switching_window(change.now)
    if not _is_new(change) or change.row.period.start in window:
        return
    if holder_to_give_notice(change.facts, change.row.unit_id) is not None:
        raise Refusal(
            _(
                "This unit has a provider, so a new contract must start "
                "between %(first)s and %(last)s."
            )
            % {"first": spell(window.start), "last": spell(days_after(window.end, -1))},
            field="valid_from",
            hint=_between_days(window),
        )


@rule("CUSP-VAL003", Contract, binds=Role.SP)
def extends_rather_than_repeats(change: Change[Contract]) -> None:
    """A new contract does not overlap or directly follow the provider's own with that end user."""
    if not _is_new(change):
        return
    ours = change.row
    for other in _others(change):
        if (other.provider_id, other.end_user_id) != (ours.provider_id, ours.end_user_id):
            continue
        if other.period.overlaps(ours.period) or other.period.end == ours.period.start:
            raise Refusal(
                _("You already have contract %(id)d with this end user. Extend that one instead.")
                % {"id": other.id},
                field="valid_from",
            )


@rule("CUSP-VAL005", Contract, binds=Role.SP)
def takes_days_only_with_notice(change: Change[Contract]) -> None:
    """Days are taken from another provider only by a new contract, and from 14 days ahead.

    A provider that holds or has held the unit takes none from a switch that is under way. While
    another provider has a contract that has not ended, no start is set 28 days ahead or more. A
    contract whose end user has moved out does not keep the days since.
    """
    if not change.changed(*BOUNDS) or change.row.is_withdrawn:
        return
    ours, window, facts = change.row.period, switching_window(change.now), change.facts
    rivals = [row for row in _others(change) if row.provider_id != change.row.provider_id]
    taken = [
        (max(ours.start, days.start), rival)
        for rival in rivals
        for days in _protected_days(facts, rival)
        if days.overlaps(ours)
    ]
    if taken and not _is_new(change):
        raise Refusal(
            _("Another provider holds some of these days. Only a new contract can take them."),
            field="valid_to" if change.changed("valid_to") else "valid_from",
        )
    if taken and taken[0][0] < window.start:
        raise Refusal(
            _("Another provider holds some of these days. They can be taken only from %(day)s.")
            % {"day": spell(window.start)},
            field="valid_from",
            hint=_from_day(window.start),
        )
    _leave_a_switch_alone(change, [rival for _day, rival in taken])
    is_parked = _sets_start(change) and ours.start >= window.end
    parks_its_own = ours.end >= window.end and any(
        row.period.start in ours and ours.end < row.period.end
        for row in _others(change)
        if row.provider_id == change.row.provider_id
    )
    if not (is_parked or parks_its_own) or not any(is_obstacle(facts, row) for row in rivals):
        return
    if is_parked:
        raise no_parking(window)
    raise Refusal(
        _("This would push the start of your other contract on the unit past %(day)s.")
        % {"day": spell(days_after(window.end, -1))},
        field="valid_to",
        hint=_("Withdraw or change that contract first."),
    )


def no_parking(window: Period) -> Refusal:
    return Refusal(
        _("Another provider has a contract on this unit, so yours must start by %(day)s.")
        % {"day": spell(days_after(window.end, -1))},
        field="valid_from",
        hint=_between_days(window),
    )


def _protected_days(facts: Facts, contract: Contract) -> list[Period]:
    has_moved = facts.is_abandoned_now(contract)
    return contract.period.without(facts.abandoned(contract) if has_moved else ())


def _leave_a_switch_alone(change: Change[Contract], losers: list[Contract]) -> None:
    unit_id, facts = change.row.unit_id, change.facts
    holder, near = facts.current_provider(unit_id), facts.near_contracts(unit_id)
    switches = [row for row in losers if row in near and row.provider_id != holder]
    if not switches:
        return
    # By its versions, or a provider could withdraw a young contract and count as a newcomer.
    begun = Q(valid_from__lte=Coalesce("replaced_at", Value(change.now)))
    if Contract.history.filter(begun, unit_id=unit_id, provider_id=change.row.provider_id).exists():
        start = switches[0].period.start
        raise Refusal(
            _(
                "A switch is under way from %(day)s. "
                "You hold or have held this unit, so you cannot take its days."
            )
            % {"day": spell(start)},
            field="valid_from" if change.row.period.start >= start else "valid_to",
            hint=_("End your contract before that day, or make a new one once the switch is made."),
        )


@effect(EffectTiming.PREPARE, Contract, on=DELETE)
def withdraw(change: Change[Contract]) -> None:
    """Deleting a contract keeps the row and clears its period."""
    change.operation = UPDATE
    change.row.valid_from = change.row.valid_to = None
