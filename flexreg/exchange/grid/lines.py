"""Grid rows on their way in, and the writes that they cause."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from flexreg.access import Actor, Operation
from flexreg.actions import Write, write_many
from flexreg.exchange.grid.columns import COLUMNS
from flexreg.exchange.sheets.report import Incoming


@dataclass
class Line(Incoming):
    columns = COLUMNS

    # The ids of what its cells name, by the models' attribute names.
    ids: dict[str, Any] = field(default_factory=dict)


def sound(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if not line.row.problems]


def perform(
    actor: Actor, operation: Operation, model: Any, key: str, planned: Sequence[tuple[Line, Write]]
) -> None:
    """A refusal is laid on its line, in the column `key`."""
    if planned:
        write_many(actor, operation, model, [write for _line, write in planned])
    for line, write in planned:
        line.is_changed = True
        if refusal := write.refusal:
            sentences = [] if refusal.field else chain.from_iterable(refusal.errors.values())
            line.refuse(key, " ".join(sentences) or refusal.sentence, refusal.rule)
