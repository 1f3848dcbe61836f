"""A coming contract shows the unit as it is, so giving up a switch counts as a failed lookup.

`flexreg.reports.withdrawals` finds the same switches in history, and a test holds the two equal.
"""

from flexreg.access import UPDATE
from flexreg.actions import lookup_limit
from flexreg.actions.change import Change, EffectTiming, effect
from flexreg.models import Contract


@effect(EffectTiming.BEFORE, Contract, on=UPDATE)
def count_withdrawn_switch(change: Change[Contract]) -> None:
    """Moving a coming contract wholly into the past gives it up as well."""
    before, now = change.before, change.now
    if before is None or before.is_withdrawn:
        return
    start = before.period.start
    if not (change.row.is_withdrawn or change.row.period.end <= now < start):
        return
    # A switch follows another provider's contract that has not ended, or that ends where it starts.
    rivals = (
        row.period
        for row in change.facts.contracts(before.unit_id)
        if row.provider_id != before.provider_id
    )
    if any(rival.start < start and rival.end >= min(now, start) for rival in rivals):
        lookup_limit.count_look(change.actor)
