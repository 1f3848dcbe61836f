"""The picture of a unit's contracts, memberships and suspensions on one time axis."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from django.utils.translation import gettext as _

from flexreg.access import Actor, Role, visible, visible_history
from flexreg.days import (
    FOREVER,
    Period,
    day_of,
    days_after,
    freeze_line,
    switching_window,
)
from flexreg.models import Contract, Displacement, Group, Membership, Party, UnitSuspension
from flexreg.models.record_time import present
from flexreg.portal.parts.cells import Reader
from flexreg.vocabulary import span_of, spell_day

# The weeks round today, where the rules bite, get this share of the width however long the past.
NEAR_DAYS = (-28, 42)
NEAR_PERCENT = (42.0, 92.0)
CONTRACT_LANES = ("contract", "lost")


@dataclass(frozen=True)
class Piece:
    label: str
    period: Period
    kind: str
    span: str


@dataclass(frozen=True)
class Bar:
    """A piece, placed. Positions are text, since a template would localise numbers."""

    piece: Piece
    x: str
    width: str


@dataclass(frozen=True)
class Timeline:
    lanes: list[tuple[str, list[Bar]]]
    ticks: list[tuple[str, str, str]]
    today: str
    freeze: str
    window: Bar
    days: dict[str, str]
    has_lost_days: bool


def pieces_of(actor: Actor, unit_id: int) -> list[tuple[str, list[Piece]]]:
    """The lanes of the picture, each with its kind, and with only what the actor may read."""
    contracts = list(visible(actor, Contract).filter(unit_id=unit_id).exclude(valid_from=None))
    memberships = list(visible(actor, Membership).filter(unit_id=unit_id).order_by("valid_from"))
    stops = list(
        visible_history(actor, UnitSuspension).filter(unit_id=unit_id).order_by("recorded_at")
    )
    displaced = list(
        visible(actor, Displacement).filter(contract__unit_id=unit_id).select_related("contract")
    )
    reader = Reader(actor, [*contracts, *memberships, *stops, *(row.contract for row in displaced)])

    def piece(label: str, period: Period, kind: str) -> Piece:
        return Piece(label, period, kind, span_of(period))

    def name_of(contract: Contract) -> str:
        is_own = actor.role is Role.SP
        return str(contract) if is_own else reader.reference(Party, contract.provider_id).text

    contracts.sort(key=lambda contract: contract.period)
    held = [piece(name_of(row), row.period, "contract") for row in contracts]
    # No provider can withdraw a contract that began before the freeze line.
    line = freeze_line(present())
    lost = [
        [piece(name_of(row.contract), days, "lost")]
        for row in displaced
        for days in row.period.without([row.contract.period])
        if days.start >= line
    ]
    groups: dict[int, list[Piece]] = defaultdict(list)
    for membership in memberships:
        name = reader.reference(Group, membership.group_id).text
        groups[membership.group_id].append(piece(name, membership.period, "membership"))
    suspended: dict[int, Piece] = {}
    for version in stops:
        start = (
            suspended[version.id].period.start if version.id in suspended else version.recorded_at
        )
        # Shown in whole days, like the rest.
        end = days_after(version.replaced_at, 1) if version.replaced_at else FOREVER
        name = reader.reference(Party, version.operator_id).text
        suspended[version.id] = piece(name, Period(start, end), "suspension")
    operators: dict[str, list[Piece]] = defaultdict(list)
    for stop in suspended.values():
        operators[stop.label].append(stop)
    return [
        *([("contract", held)] if held or actor.role is Role.SP else []),
        *(("lost", pieces) for pieces in lost),
        *(("membership", pieces) for pieces in groups.values()),
        *(("suspension", pieces) for pieces in operators.values()),
    ]


def draw(*pictures: list[tuple[str, list[Piece]]]) -> list[Timeline]:
    """Place each picture's lanes on one shared axis, so that they can be compared."""
    now = present()
    periods = [piece.period for lanes in pictures for _kind, lane in lanes for piece in lane]
    bounds = [bound for each in periods for bound in (each.start, each.end) if bound != FOREVER]
    near = [days_after(now, days) for days in NEAR_DAYS]
    first = min([days_after(near[0], -60), *bounds])
    last = days_after(max([near[1], *bounds]), 14)
    stops = list(zip([first, *near, last], [0.0, *NEAR_PERCENT, 100.0], strict=True))

    def place(instant: datetime) -> float:
        for (start, left), (end, right) in pairwise(stops):
            if instant <= end:
                return left + (right - left) * ((instant - start) / (end - start))
        return 100.0

    def bar(piece: Piece) -> Bar:
        left, right = place(piece.period.start), place(piece.period.end)
        return Bar(piece, f"{left:.2f}%", f"{max(right - left, 0.7):.2f}%")

    line, window = freeze_line(now), switching_window(now)
    ticks = [
        ("0%", spell_day(day_of(first)), "start"),
        (f"{place(near[0]):.2f}%", spell_day(day_of(near[0])), "middle"),
        (f"{place(near[1]):.2f}%", spell_day(day_of(near[1])), "end"),
    ]
    names = {
        "contract": _("Contracts"),
        "lost": _("May return"),
        "membership": _("Group"),
        "suspension": _("Suspended"),
    }
    return [
        Timeline(
            lanes=[(names[kind], [bar(piece) for piece in lane]) for kind, lane in lanes],
            ticks=ticks,
            today=f"{place(now):.2f}%",
            freeze=f"{place(line):.2f}%",
            window=bar(Piece("", window, "window", span_of(window))),
            days={"today": spell_day(day_of(now)), "freeze": spell_day(day_of(line))},
            has_lost_days=any(kind == "lost" for each in pictures for kind, _lane in each),
        )
        for lanes in pictures
    ]
