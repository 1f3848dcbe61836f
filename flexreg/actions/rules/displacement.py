"""How a contract makes room among the others on its unit, and how they get their days back."""

from collections.abc import Iterable, Iterator
from typing import Any

from flexreg.access import UPDATE, Role
from flexreg.actions.change import Change, EffectTiming, effect
from flexreg.days import FOREVER, NO_DAYS, Period, switching_window
from flexreg.models import Contract, Displacement, Party, PartyStatus
from flexreg.models.periods import bounds_of


@effect(EffectTiming.BEFORE, Contract)
def rearrange(change: Change[Contract]) -> Iterator[Change[Any]]:
    """The register records these versions in its own name, so that none names a rival."""
    if not change.changed("valid_from", "valid_to"):
        return
    ours, facts = change.row, change.facts
    others = [row for row in facts.every_contract(ours.unit_id) if row.id != ours.id]
    periods = {row: _left_by(change, row) for row in others}
    displaced = [row for row in others if periods[row] != row.period]
    if not displaced and change.before is None:
        return

    was = change.before.period if change.before else NO_DAYS
    remembered = facts.displacements(ours.unit_id)
    if was.start < ours.period.start or any(
        row.period.start < periods[row].start for row in others
    ):
        # The latest first: a contract that took days from another has the better claim to them.
        for row in sorted(others, key=lambda row: -getattr(remembered.get(row.id), "id", 0)):
            is_just_withdrawn = row in displaced and periods[row] == NO_DAYS
            if row.id in remembered and not is_just_withdrawn:
                # Those that are displaced are stored while ours still has its old days.
                taken = [ours.period, was if row in displaced else NO_DAYS]
                periods[row] = _grown(change, row, remembered[row.id].period, periods, taken)

    # Those that only lose days first, so that no two overlap on the way.
    for row in sorted(others, key=lambda row: bool(periods[row].without([row.period]))):
        if periods[row] != row.period:
            version = change.also(row, by_system=True, **bounds_of(periods[row]))
            if row in displaced:
                yield version
            else:
                change.afterwards.append(version)
        if row in displaced and row.id not in remembered:
            yield change.also(Displacement(contract_id=row.id, **bounds_of(row.period)))
        elif row.id in remembered and remembered[row.id].period == periods[row]:
            yield change.also_delete(remembered[row.id])
    if ours.id in remembered:
        yield change.also_delete(remembered[ours.id])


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
    taken: Iterable[Period],
) -> Period:
    """A contract's period, with the adjoining free days of the one that it remembers."""
    facts, kept = change.facts, periods[contract]
    # Or it could grow behind the back of a termination that begins now.
    facts.held_party(contract.provider_id)
    if facts.is_terminated(contract.provider_id):
        return kept
    others = {row: period for row, period in periods.items() if row != contract}
    abandoned = facts.abandoned(contract, remembered)
    free = remembered.without([*taken, *others.values(), *abandoned])
    if kept != NO_DAYS:
        adjoining = [kept, *(days for days in free if days.touches(kept))]
        return Period(min(days.start for days in adjoining), max(days.end for days in adjoining))

    everyone = [*others.items(), (change.row, change.row.period)]
    would_be_parked = remembered.start >= switching_window(change.now).end and any(
        row.provider_id != contract.provider_id
        and period.start < FOREVER
        and change.now < period.end
        for row, period in everyone
    )
    return free[0] if free and free[0].start == remembered.start and not would_be_parked else kept


@effect(EffectTiming.AFTER, Party, on=UPDATE)
def forget_on_termination(change: Change[Party]) -> None:
    if change.becomes("status", PartyStatus.TERMINATED):
        Displacement.objects.filter(contract__provider_id=change.row.id).delete()
