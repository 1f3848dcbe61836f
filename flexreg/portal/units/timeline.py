"""The picture of a unit's contracts, memberships and suspensions on one time axis."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from django.db.models import Count, F, Max, Min, Q, Value
from django.db.models.functions import Greatest
from django.http import QueryDict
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
from flexreg.models.periods import unended
from flexreg.models.record_time import present
from flexreg.portal.parts.cells import Reader
from flexreg.portal.parts.paging import Pager, pages_of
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


Lanes = list[tuple[str, list[Piece]]]
# By model: all that the actor sees on the unit, where the page has read that already.
Read = dict[Any, list[Any]]


def _sources(actor: Actor, unit_id: int, now: datetime, read: Read) -> list[Any]:
    """Contracts, memberships, suspensions and displaced contracts, the nearest to today first."""
    # PostgreSQL's GREATEST passes over the null of a period with no end.
    distance = Greatest(F("valid_from") - Value(now), Value(now) - F("valid_to"), timedelta(0))

    def dated(model: Any) -> Any:
        if model in read:
            return [row for row in read[model] if row.valid_from]
        rows = visible(actor, model).filter(unit_id=unit_id, valid_from__isnull=False)
        return rows.order_by(distance, "id")

    versions = visible_history(actor, UnitSuspension).filter(unit_id=unit_id)
    stops = versions.values("id", "operator_id").annotate(
        start=Min("recorded_at"),
        lifted=Max("replaced_at"),
        standing=Count("id", filter=Q(replaced_at=None)),
    )
    displaced = visible(actor, Displacement).filter(
        unended(freeze_line(now)), contract__unit_id=unit_id
    )
    return [
        dated(Contract),
        dated(Membership),
        stops.order_by("-standing", "-start", "id"),
        displaced.select_related("contract").order_by("id"),
    ]


def pieces_of(
    actor: Actor, unit_id: int, query: QueryDict, read: Read | None = None
) -> tuple[Lanes, Pager]:
    """A page of the picture's lanes, each with its kind, and with only what the actor may read."""
    now = present()
    pages = pages_of(query, _sources(actor, unit_id, now, read or {}), "timeline")
    contracts, memberships, stops, displaced = (page.rows for page in pages)
    reader = Reader(actor, [*contracts, *memberships, *(row.contract for row in displaced)])
    reader.expect(Party, *(stop["operator_id"] for stop in stops))

    def piece(label: str, period: Period, kind: str) -> Piece:
        return Piece(label, period, kind, span_of(period))

    def name_of(contract: Contract) -> str:
        is_own = actor.role is Role.SP
        return str(contract) if is_own else reader.reference(Party, contract.provider_id).text

    contracts.sort(key=lambda contract: contract.period)
    held = [piece(name_of(row), row.period, "contract") for row in contracts]
    # No provider can withdraw a contract that began before the freeze line.
    line = freeze_line(now)
    lost = [
        [piece(name_of(row.contract), days, "lost")]
        for row in displaced
        for days in row.period.without([row.contract.period])
        if days.start >= line
    ]
    groups: dict[int, list[Piece]] = defaultdict(list)
    for membership in sorted(memberships, key=lambda row: row.valid_from):
        name = reader.reference(Group, membership.group_id).text
        groups[membership.group_id].append(piece(name, membership.period, "membership"))
    operators: dict[str, list[Piece]] = defaultdict(list)
    for stop in sorted(stops, key=lambda stop: stop["start"]):
        # Shown in whole days, like the rest.
        end = FOREVER if stop["standing"] else days_after(stop["lifted"], 1)
        name = reader.reference(Party, stop["operator_id"]).text
        operators[name].append(piece(name, Period(stop["start"], end), "suspension"))
    pager = pages[0].pager
    shows_none = actor.role is Role.SP and pager.number == 1
    lanes = [
        *([("contract", held)] if held or shows_none else []),
        *(("lost", pieces) for pieces in lost),
        *(("membership", pieces) for pieces in groups.values()),
        *(("suspension", pieces) for pieces in operators.values()),
    ]
    return lanes, pager


def draw(*pictures: Lanes) -> list[Timeline]:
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
