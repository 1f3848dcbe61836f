"""Watching writes, and saying afterwards what they did."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Model

from flexreg.access import Actor
from flexreg.actions import witness
from flexreg.actions.change import Change
from flexreg.effects import approvals, contracts, grid, markets, parties, periods, statuses
from flexreg.effects.ledger import Ledger
from flexreg.effects.lines import spell_out

# These note what the changed rows will not show afterwards.
MEASURES = (contracts.measure, markets.measure, parties.measure)
# Every kind of effect, in the order in which they are told.
KINDS = (
    parties.standing_lost,
    parties.termination,
    parties.access_lost,
    statuses.no_longer_active,
    statuses.suspended,
    contracts.days_lost,
    contracts.days_given_back,
    contracts.memberships_uncovered,
    periods.memberships_shortened,
    grid.units_lost,
    periods.timelines_shortened,
    approvals.approvals_changed,
    approvals.applying_closed,
    approvals.validations_lost,
    approvals.prequalifications_opened,
    markets.readiness_lost,
    statuses.equipment_gone,
    statuses.terminated_units_taken,
    statuses.terminated_units_grouped,
)


@dataclass(frozen=True)
class Outcome:
    # What the write takes from anyone, and warnings. If there is any, the person confirms first.
    lines: list[str]
    # Those of them that only restate what the reader asked for on its own records.
    direct: list[str]
    # The `recorded_at` that each changed or deleted record had, if the reader could read it so.
    versions: dict[type[Model], dict[int, datetime]]
    # For each new record that was asked for, the id of what it belongs to, or 0 if that is new too.
    additions: dict[type[Model], list[int]]
    # The rows stored. It counts hidden ones too, so it is not for the reader to see.
    writes: int


class Watch:
    def __init__(self, reader: Actor) -> None:
        self._ledger = Ledger(reader)

    def outcome(self) -> Outcome:
        """Ask while the writes still stand."""
        ledger = self._ledger
        lines, direct = spell_out(ledger.view, (kind(ledger) for kind in KINDS))
        return Outcome(lines, direct, ledger.versions(), ledger.additions(), ledger.writes)

    def expect(self, changes: Sequence[Change[Any]]) -> None:
        ledger = self._ledger
        by_model = defaultdict(list)
        for change in changes:
            by_model[type(change.row)].append(change)
        for model, alike in by_model.items():
            ledger.look_before(model, alike)
        for measure in MEASURES:
            measure(ledger, changes)

    def record(self, asked: Sequence[Change[Any]], stored: Sequence[Change[Any]]) -> None:
        self._ledger.record(asked, stored)

    def mark(self) -> Callable[[], None]:
        return self._ledger.notebook.mark()


@contextmanager
def watching(reader: Actor) -> Iterator[Watch]:
    """Follow the writes inside, whoever makes them. Use it inside `together()`."""
    watch = Watch(reader)
    with witness.attending(watch):
        yield watch
