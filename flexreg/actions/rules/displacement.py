"""How a contract makes room among the others on its unit, and how they get their days back."""

from collections.abc import Iterator
from typing import Any

from flexreg.access import UPDATE, Role
from flexreg.actions.change import Change, EffectTiming, effect, rule, with_values
from flexreg.actions.rules.contracts import is_obstacle, no_parking
from flexreg.days import NO_DAYS, Period, freeze_line, switching_window
from flexreg.models import Contract, Displacement, Party, PartyStatus
from flexreg.models.periods import bounds_of


@rule("CUSP-VAL005", Contract, on=UPDATE, binds=Role.SP)
def parks_behind_none_that_returns(change: Change[Contract]) -> None:
    """Nor is a start moved that far if another provider's contract would then get its days back."""
    ours, window = change.row, switching_window(change.now)
    if ours.is_withdrawn or not change.changed("valid_from") or ours.period.start < window.end:
        return
    for row, days in _periods_after(change).items():
        is_rival = row.provider_id != ours.provider_id and days != NO_DAYS
        if is_rival and is_obstacle(change.facts, with_values(row, bounds_of(days))):
            raise no_parking(window)


@effect(EffectTiming.BEFORE, Contract)
def rearrange(change: Change[Contract]) -> Iterator[Change[Any]]:
    """The register records these versions in its own name, so that none names a rival."""
    if not change.changed("valid_from", "valid_to"):
        return
    ours = change.row
    moved = {row: days for row, days in _periods_after(change).items() if days != row.period}
    if not moved and change.before is None:
        return
    if change.before and any(days.overlaps(change.before.period) for days in moved.values()):
        # Ours is stored last, and until then the database would find it in their way.
        Contract.objects.filter(id=ours.id).update(**bounds_of(NO_DAYS))

    remembered = change.facts.displacements(ours.unit_id)
    # Those that only lose days first, so that no two overlap on the way.
    for row in sorted(moved, key=lambda row: bool(moved[row].without([row.period]))):
        yield change.also(row, by_system=True, **bounds_of(moved[row]))
        if row.id not in remembered:
            yield change.also(Displacement(contract_id=row.id, **bounds_of(row.period)))
        elif remembered[row.id].period == moved[row]:
            yield change.also_delete(remembered[row.id])
    if ours.id in remembered:
        yield change.also_delete(remembered[ours.id])


def _periods_after(change: Change[Contract]) -> dict[Contract, Period]:
    """The days that each of the unit's other contracts will have."""
    ours, facts = change.row, change.facts
    others = [row for row in facts.every_contract(ours.unit_id) if row.id != ours.id]
    periods = {row: _left_by(change, row) for row in others}
    moves = [(change.before, ours.period), *periods.items()]
    if not any(row and row.period.start < days.start for row, days in moves):
        return periods

    remembered = facts.displacements(ours.unit_id)
    # One that is displaced whole by this write does not return by it.
    claims = {
        remembered[row.id].id: row
        for row in others
        if row.id in remembered and (row.is_withdrawn or periods[row] != NO_DAYS)
    }
    # The latest first: a contract that took days from another has the better claim to them.
    for _order, row in sorted(claims.items(), reverse=True):
        periods[row] = _grown(change, row, remembered[row.id].period, periods)
    return periods


def _left_by(change: Change[Contract], other: Contract) -> Period:
    """What another contract keeps: its days before ours, or else those after."""
    ours, theirs = change.row.period, other.period
    is_parked = (
        change.actor.role is Role.SP
        and change.changed("valid_from")
        and not change.row.is_withdrawn
        and other.provider_id != change.row.provider_id
        and theirs.start >= switching_window(change.now).end
    )
    return NO_DAYS if is_parked else next(iter(theirs.without([ours])), NO_DAYS)


def _grown(
    change: Change[Contract],
    contract: Contract,
    remembered: Period,
    periods: dict[Contract, Period],
) -> Period:
    """A contract's period, with the adjoining free days of the one that it remembers."""
    facts, kept = change.facts, periods[contract]
    # Or it could grow behind the back of a termination that begins now.
    facts.held_party(contract.provider_id)
    if facts.is_terminated(contract.provider_id):
        return kept
    others = [with_values(row, bounds_of(days)) for row, days in periods.items() if row != contract]
    others.append(change.row)
    closed = [*(row.period for row in others), *facts.abandoned(contract, remembered)]
    if change.actor.role is Role.SP and contract.provider_id == change.actor.party_id:
        # Or a provider could give itself frozen days, by withdrawing any other contract.
        closed.append(Period(remembered.start, max(remembered.start, freeze_line(change.now))))
    free = remembered.without(closed)
    if kept != NO_DAYS:
        adjoining = [kept, *(days for days in free if days.touches(kept))]
        return Period(min(days.start for days in adjoining), max(days.end for days in adjoining))

    rivals = (row for row in others if row.provider_id != contract.provider_id)
    would_be_parked = remembered.start >= switching_window(change.now).end and any(
        not row.is_withdrawn and is_obstacle(facts, row) for row in rivals
    )
    return free[0] if free and free[0].start == remembered.start and not would_be_parked else kept


@effect(EffectTiming.AFTER, Party, on=UPDATE)
def forget_on_termination(change: Change[Party]) -> None:
    if change.becomes("status", PartyStatus.TERMINATED):
        Displacement.objects.filter(contract__provider_id=change.row.id).delete()
