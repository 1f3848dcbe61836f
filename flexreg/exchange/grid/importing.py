"""Importing grid tables, all or nothing. What the register already has right is left alone."""

from collections import defaultdict
from collections.abc import Iterator

from django.db.models import Model

from flexreg import models
from flexreg.access import CREATE, DELETE, UPDATE, Actor, require, visible
from flexreg.access.upkeep import GRID_DATA, for_upkeep
from flexreg.actions import Write, write_many
from flexreg.actions.locks import Space, hold
from flexreg.exchange.grid import references, timelines
from flexreg.exchange.grid.columns import COLUMNS, KINDS, kind_of, of_one_kind, required
from flexreg.exchange.grid.lines import Line, perform, sound
from flexreg.exchange.grid.timelines import Timeline
from flexreg.exchange.sheets.report import Progress, Report, all_or_nothing
from flexreg.exchange.sheets.table import Table, find_tables
from flexreg.models import PartyType, StagedParty

BATCH = 1000

AREA_TIMELINES = [
    Timeline(models.AreaZone, ("area_id",), "price_area", "zone"),
    Timeline(models.AreaOperator, ("area_id",), "operator_id", "operator"),
]
POINT_TIMELINES = [
    Timeline(models.PointArea, ("point_id",), "area_id", "area"),
    Timeline(models.PointEndUser, ("point_id",), "end_user_id", "end_user"),
    Timeline(models.PointSupplier, ("point_id",), "supplier_id", "supplier"),
]
BALANCE = Timeline(
    models.BalanceResponsibility,
    ("area_id", "supplier_id", "energy_direction"),
    "balance_party_id",
    "balance_party",
)


def read(actor: Actor, content: bytes) -> list[Table]:
    written: list[type[Model]] = [*GRID_DATA, models.Entity, models.Party]
    for model in written:
        require(for_upkeep(actor, CREATE, model), CREATE, model)
    tables = map(of_one_kind, find_tables(content, list(COLUMNS.values())))
    return sorted(tables, key=lambda table: list(KINDS).index(kind_of(table)))


def run(actor: Actor, tables: list[Table], *, dry_run: bool, progress: Progress = int) -> Report:
    """Takes tables from `read`, which has checked the actor."""
    register = actor.trusted()
    lines: dict[str, list[Line]] = defaultdict(list)
    for table in tables:
        kind = kind_of(table)
        lines[kind] += [_checked(Line(row), kind) for row in table]
    with all_or_nothing(tables, dry_run=dry_run) as report:
        # One at a time, so that none plans from timelines that another is changing.
        hold(Space.GRID)
        for kind, of_kind in lines.items():
            for batch in _batches(of_kind, kind):
                if kind == "parties":
                    report.removed += _parties(register, batch)
                else:
                    STEPS[kind](register, batch)
                for line in batch:
                    report.count(line)
                progress(report.rows)
    return report


def _checked(line: Line, kind: str) -> Line:
    for key in required(kind):
        if key in line.row.values and line[key] is None:
            line.refuse(key, "This cell cannot be empty.")
    return line


def _batches(lines: list[Line], kind: str) -> Iterator[list[Line]]:
    """Only points come in great numbers. The rows of one point stay together."""
    by_point = defaultdict(list)
    for line in lines:
        by_point[line["point"] if kind == "points" else None].append(line)
    points = list(by_point.values())
    for start in range(0, len(points), BATCH):
        yield [line for its_lines in points[start : start + BATCH] for line in its_lines]


def _areas(actor: Actor, lines: list[Line]) -> None:
    references.find_parties(actor, lines, "operator", PartyType.SYSTEM_OPERATOR)
    references.ensure_areas(actor, lines)
    for line in lines:
        line.ids["price_area"] = line["zone"]
    for timeline in AREA_TIMELINES:
        timelines.update(actor, timeline, lines)


def _balance(actor: Actor, lines: list[Line]) -> None:
    references.find_areas(actor, lines)
    references.find_parties(actor, lines, "supplier", PartyType.ENERGY_SUPPLIER)
    references.find_parties(actor, lines, "balance_party", PartyType.BALANCE_RESPONSIBLE_PARTY)
    for line in lines:
        line.ids["energy_direction"] = line["direction"]
    timelines.update(actor, BALANCE, lines)


def _points(actor: Actor, lines: list[Line]) -> None:
    references.find_areas(actor, lines)
    references.find_parties(actor, lines, "supplier", PartyType.ENERGY_SUPPLIER)
    references.ensure_points(actor, lines)
    references.ensure_end_users(actor, lines)
    for timeline in POINT_TIMELINES:
        timelines.update(actor, timeline, lines)


def _parties(actor: Actor, lines: list[Line]) -> int:
    """The file is the whole list. Returns how many staged parties it leaves out."""
    staged = {(row.gln, row.type): row for row in visible(actor, StagedParty)}
    planned: dict[bool, list[tuple[Line, Write]]] = {True: [], False: []}
    listed: dict[tuple[str, str], int] = {}
    for line in sound(lines):
        key = (line["gln"], line["type"])
        if (first := listed.setdefault(key, line.row.number)) != line.row.number:
            line.refuse("gln", f"Row {first} has the same GLN and kind.")
            continue
        row, values = staged.pop(key, None), {name: line[name] for name in required("parties")}
        line.is_created = row is None
        if row is None or (row.org, row.name) != (line["org"], line["name"]):
            planned[line.is_created].append((line, Write(values, row.id if row else None)))
    perform(actor, CREATE, StagedParty, "gln", planned[True])
    perform(actor, UPDATE, StagedParty, "gln", planned[False])
    write_many(actor, DELETE, StagedParty, [Write(id=row.id) for row in staged.values()])
    return len(staged)


STEPS = {"areas": _areas, "balance": _balance, "points": _points}
