"""Rules on contracts, and how one makes room among the others."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Role
from flexreg.actions import lookup_limit
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.days import Period, day_of, days_after, freeze_line, last_day, spell, switching_window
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
    """On a unit that has a provider, a new contract starts 14 to 27 days ahead."""
    window = switching_window(change.now)
    if not _is_new(change) or change.row.period.start in window:
        return
    if change.facts.current_provider(change.row.unit_id) is not None:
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


@rule("CUSP-VAL004", Contract)
def names_the_end_user(change: Change[Contract]) -> None:
    """The end user holds the unit's accounting point on the contract's first day."""
    if not _sets_start(change):
        return
    lookup_limit.refuse_if_exhausted(change.actor)
    contract = change.row
    start = contract.period.start
    if change.facts.end_user_at(contract.unit_id, start) != contract.end_user_id:
        lookup_limit.count_miss(change.actor)
        raise Refusal(
            _("This end user does not hold the unit's accounting point on %(day)s.")
            % {"day": spell(start)},
            field="end_user_id",
            hint=_("A lookup of the unit gives the id of its end user."),
        )


@rule("CUSP-VAL005", Contract, binds=Role.SP)
def takes_days_only_with_notice(change: Change[Contract]) -> None:
    """Days are taken from another provider only by a new contract, and from 14 days ahead.

    While another provider holds the unit, an update cannot move the start past the window.
    """
    ours, window = change.row.period, switching_window(change.now)
    rivals = [row.period for row in _others(change) if row.provider_id != change.row.provider_id]
    taken = [max(ours.start, rival.start) for rival in rivals if rival.overlaps(ours)]
    is_held_by_rival = any(change.now in rival for rival in rivals)
    if _is_new(change):
        if taken and taken[0] < window.start:
            raise Refusal(
                _("Another provider holds some of these days. They can be taken only from %(day)s.")
                % {"day": spell(window.start)},
                field="valid_from",
                hint=_from_day(window.start),
            )
    elif taken:
        raise Refusal(
            _("Another provider holds some of these days. Only a new contract can take them."),
            field="valid_to" if change.changed("valid_to") else "valid_from",
        )
    elif _sets_start(change) and ours.start >= window.end and is_held_by_rival:
        raise Refusal(
            _("Another provider holds this unit, so the contract must start by %(day)s.")
            % {"day": spell(days_after(window.end, -1))},
            field="valid_from",
            hint=_between_days(window),
        )


@effect(EffectTiming.PREPARE, Contract, on=DELETE)
def withdraw(change: Change[Contract]) -> None:
    """Deleting a contract keeps the row and clears its period."""
    change.operation = UPDATE
    change.row.valid_from = change.row.valid_to = None


@effect(EffectTiming.BEFORE, Contract)
def make_room(change: Change[Contract]) -> Iterator[Change[Any]]:
    """A contract displaces whatever it overlaps."""
    ours = change.row.period
    for other in _others(change):
        if not other.period.overlaps(ours):
            continue
        if other.period.start < ours.start:
            yield change.also(other, valid_to=ours.start)
        elif other.period.end > ours.end:
            yield change.also(other, valid_from=ours.end)
        else:
            yield change.also(other, valid_from=None, valid_to=None)
