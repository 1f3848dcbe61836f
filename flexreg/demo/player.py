"""Plays many plots side by side, in time order.

A plot is a generator that waits for a day and then writes. Writes of one kind that one actor
makes on the same day go as one batch, which is what keeps years of history to seconds.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from random import Random
from typing import Any, TypeVar

from django.db.models import Model

from flexreg.access import CREATE, DELETE, UPDATE, Actor, Operation
from flexreg.actions import Write, clock, write_many
from flexreg.days import midnight

T = TypeVar("T")
M = TypeVar("M", bound=Model)

# As a value, stands for the instant at which the write is made.
NOW = object()
OFFICE_OPENS = timedelta(hours=8)


@dataclass(frozen=True)
class Deed:
    actor: Actor
    operation: Operation
    model: type[Model]
    writes: list[Write]


# A plot yields a deed, or the day that it waits for. Days count from today, which is 0.
Plot = Generator[Deed | int, None, T]


@dataclass(frozen=True)
class Calendar:
    today: date

    def date(self, day: int) -> date:
        return self.today + timedelta(days=day)

    def midnight(self, day: int) -> datetime:
        return midnight(self.date(day))


def until(day: int) -> Plot[None]:
    yield day


def create(actor: Actor, model: type[M], **values: Any) -> Plot[M]:
    write = Write(values)
    yield Deed(actor, CREATE, model, [write])
    row: M = write.row
    return row


def update(actor: Actor, row: Model, **values: Any) -> Plot[None]:
    yield Deed(actor, UPDATE, type(row), [Write(values, row.pk)])


def delete(actor: Actor, row: Model) -> Plot[None]:
    yield Deed(actor, DELETE, type(row), [Write(id=row.pk)])


def play(plots: Iterable[Plot[None]], calendar: Calendar, first_day: int, random: Random) -> None:
    """Plots that wake on the same day take their turns in the order given."""
    turns = {plot: turn for turn, plot in enumerate(plots)}
    waiting: dict[int, list[Plot[None]]] = defaultdict(list, {first_day: list(turns)})
    while waiting:
        day = min(waiting)
        running = sorted(waiting.pop(day), key=turns.__getitem__)
        instant = calendar.midnight(day) + OFFICE_OPENS
        while running:
            batches: dict[tuple[Any, ...], list[Write]] = defaultdict(list)
            writers = []
            for plot in running:
                step = next(plot, None)
                while step == day:
                    step = next(plot, None)
                if isinstance(step, Deed):
                    batches[step.actor, step.operation, step.model] += step.writes
                    writers.append(plot)
                elif step is not None:
                    assert day < step < 0, "A plot moves forward, and ends before today."
                    waiting[step].append(plot)
            for (actor, operation, model), writes in batches.items():
                instant += timedelta(seconds=random.randint(20, 200))
                _perform(Deed(actor, operation, model, writes), instant)
            running = writers


def _perform(deed: Deed, instant: datetime) -> None:
    for write in deed.writes:
        write.values = {
            name: instant if value is NOW else value for name, value in write.values.items()
        }
    with clock.set_to(instant):
        write_many(deed.actor, deed.operation, deed.model, deed.writes)
    for write in deed.writes:
        if write.refusal:
            raise write.refusal
