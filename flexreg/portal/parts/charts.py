"""Charts, drawn as SVG. Positions are text, since a template would localise numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from flexreg.days import Period, midnight
from flexreg.portal.parts.cells import Cell
from flexreg.reports.totals import Level
from flexreg.vocabulary import number, spell_day

PLOT_HEIGHT = 150
MARGIN = timedelta(days=30)
BACK, AHEAD = timedelta(days=365), timedelta(days=183)


@dataclass(frozen=True)
class Bar:
    label: Any
    value: int | Decimal
    # A class that gives the colour.
    style: str


def bars(clusters: Sequence[tuple[Cell, Sequence[Bar]]]) -> list[tuple[Cell, list[Any]]]:
    """For `portal/parts/bars.html`: named clusters of bars, all on one scale."""
    most = max((bar.value for _name, cluster in clusters for bar in cluster), default=0) or 1
    return [
        (
            name,
            [(bar, f"{100 * bar.value / most:.1f}%", number(round(bar.value))) for bar in cluster],
        )
        for name, cluster in clusters
    ]


def _round_up(value: Decimal) -> Decimal:
    """To a number whose half is round too."""
    magnitude = Decimal(10) ** max(value.adjusted(), 0)
    return next(step * magnitude for step in (1, 2, 3, 4, 6, 8, 10) if step * magnitude >= value)


def level_on(levels: Sequence[Level], day: date) -> Level:
    reached = (level for level in reversed(levels) if level.day <= day)
    return next(reached, Level(day, Decimal(0), Decimal(0)))


def charted_days(today: date) -> Period:
    """The days whose changes `steps` can show."""
    return Period(midnight(today - BACK), midnight(today + AHEAD + timedelta(days=1)))


def steps(levels: Sequence[Level], today: date) -> dict[str, Any] | None:
    """For `portal/parts/steps.html`: capacity from a year back, at most, to half a year ahead."""
    if not levels:
        return None
    first = max(min(levels[0].day, today) - MARGIN, today - BACK)
    last = min(max(levels[-1].day, today) + MARGIN, today + AHEAD)
    shown = [level_on(levels, first), *(level for level in levels if first < level.day <= last)]
    top = _round_up(max(max(level.up, level.down) for level in shown))

    def place(day: date) -> float:
        return 100 * max((day - first) / (last - first), 0)

    def line(direction: str) -> str:
        ends = [*(level.day for level in shown[1:]), last]
        points = []
        for level, start, end in zip(shown, [first, *ends], ends, strict=False):
            height = PLOT_HEIGHT * (1 - getattr(level, direction) / top)
            points += [f"{place(start):.2f},{height:.1f}", f"{place(end):.2f},{height:.1f}"]
        return " ".join(points)

    marks = [(first, "start"), (first + (last - first) / 2, "middle"), (last, "end")]
    return {
        "up": line("up"),
        "down": line("down"),
        "today": f"{place(today):.2f}%",
        "rules": [
            (str(20 + PLOT_HEIGHT * part // 2), number(top - top * part / 2)) for part in range(3)
        ],
        "ticks": [(f"{place(day):.2f}%", spell_day(day), anchor) for day, anchor in marks],
    }
