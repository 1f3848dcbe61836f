"""Bringing a stored timeline in line with a file's rows.

The file is the truth from a subject's earliest row on, and what lies before that stays. A row with
no last day holds until the subject's next row.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from flexreg.access import CREATE, DELETE, UPDATE, Actor, Operation, visible
from flexreg.actions import Write
from flexreg.days import FOREVER, end_of_day, midnight
from flexreg.exchange.grid.lines import Line, perform, sound


@dataclass(frozen=True)
class Timeline:
    model: Any
    # The attributes that say whose timeline it is, and the one that changes over time.
    subject: tuple[str, ...]
    value: str
    column: str


@dataclass(frozen=True)
class Piece:
    start: datetime
    end: datetime
    value: Any


def _fused(pieces: Iterable[Piece]) -> list[Piece]:
    fused: list[Piece] = []
    for piece in pieces:
        if fused and (fused[-1].end, fused[-1].value) == (piece.start, piece.value):
            fused[-1] = replace(fused[-1], end=piece.end)
        else:
            fused.append(piece)
    return fused


def _stated(timeline: Timeline, lines: list[Line]) -> list[Piece]:
    """One piece for each line, which must be in the order of their first days."""
    pieces = []
    starts = [midnight(line["valid_from"]) for line in lines]
    for line, start, following in zip(lines, starts, [*starts[1:], FOREVER], strict=True):
        end = end_of_day(line["valid_to"]) if line["valid_to"] else following
        if line["valid_to"] and end <= start:
            line.refuse("valid_to", "The last day is before the first.")
        elif end > following or start == following:
            line.refuse("valid_from", "Another row about the same thing has some of these days.")
        pieces.append(Piece(start, end, line.ids[timeline.value]))
    return pieces


def _wanted(stored: list[Piece], stated: list[Piece]) -> list[Piece]:
    since = stated[0].start
    kept = [replace(piece, end=min(piece.end, since)) for piece in stored if piece.start < since]
    return [*kept[:-1], *_fused([*kept[-1:], *stated])]


def update(actor: Actor, timeline: Timeline, lines: Sequence[Line]) -> None:
    """Give it all of a subject's lines at once. One with an empty cell says nothing."""
    by_subject: dict[tuple[Any, ...], list[Line]] = defaultdict(list)
    for line in sorted(sound(lines), key=lambda line: line["valid_from"]):
        if line.ids.get(timeline.value) is not None:
            by_subject[tuple(line.ids[name] for name in timeline.subject)].append(line)
    rows: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    among = {f"{timeline.subject[0]}__in": {subject[0] for subject in by_subject}}
    for row in visible(actor, timeline.model).filter(**among).order_by("valid_from"):
        rows[tuple(getattr(row, name) for name in timeline.subject)].append(row)

    planned: dict[Operation, list[tuple[Line, Write]]] = {DELETE: [], UPDATE: [], CREATE: []}
    for subject, its_lines in by_subject.items():
        stated = _stated(timeline, its_lines)
        if len(sound(its_lines)) < len(its_lines):
            continue
        names = dict(zip(timeline.subject, subject, strict=True))
        for operation, start, write in _writes(timeline, rows[subject], stated, names):
            begun = [
                line for line, piece in zip(its_lines, stated, strict=True) if piece.start <= start
            ]
            planned[operation].append(((begun or its_lines[:1])[-1], write))
    for operation, writes in planned.items():
        perform(actor, operation, timeline.model, timeline.column, writes)


def _writes(
    timeline: Timeline, rows: list[Any], stated: list[Piece], subject: dict[str, Any]
) -> Iterable[tuple[Operation, datetime, Write]]:
    stored = [Piece(row.valid_from, row.period.end, getattr(row, timeline.value)) for row in rows]
    wanted = _wanted(stored, stated)
    if _fused(stored) == _fused(wanted):
        return
    spare = {(piece.start, piece.value): row for piece, row in zip(stored, rows, strict=True)}
    for piece in wanted:
        end = {"valid_to": None if piece.end == FOREVER else piece.end}
        row = spare.pop((piece.start, piece.value), None)
        if row is None:
            values = subject | end | {"valid_from": piece.start, timeline.value: piece.value}
            yield CREATE, piece.start, Write(values)
        elif row.period.end != piece.end:
            yield UPDATE, min(piece.end, row.period.end), Write(end, row.id)
    for row in spare.values():
        yield DELETE, row.valid_from, Write(id=row.id)
