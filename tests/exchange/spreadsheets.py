"""Makes spreadsheets, and imports them."""

import csv
import io

from flexreg.access import visible
from flexreg.days import day_of
from flexreg.exchange import portfolio
from flexreg.exchange.grid.columns import COLUMNS as GRID_COLUMNS
from flexreg.exchange.portfolio.columns import COLUMNS
from flexreg.exchange.tables import spreadsheet_csv, write_xlsx
from flexreg.models import ControllableUnit
from tests import builders as build
from tests.calling import actor_for


def lines_of(rows):
    """A key is its column's name. But in a file, `valid_to` would be the day after the last."""
    heads = list(dict.fromkeys(key for row in rows for key in row))
    names = ["Last day" if head == "valid_to" else head for head in heads]
    return [names, *([row.get(head) for head in heads] for row in rows)]


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(lines_of(rows))
    return text.getvalue().encode()


def as_xlsx(rows):
    heads, *lines = lines_of(rows)
    write_xlsx(file := io.BytesIO(), heads, lines)
    return file.getvalue()


def on(offset):
    return day_of(build.day(offset)).isoformat()


def new_unit(world, name="Heater", **cells):
    """A row that registers and activates a unit at the world's point."""
    return {
        "accounting_point": f"'{world.point.business_id}",
        "name": name,
        "status": "Active",
        "regulation_direction": "Up",
        "maximum_available_capacity": "2.5",
        "resource": "Element",
        "end_user": world.end_user.entity.business_id,
        "contract_reference": f"K-{name}",
        "valid_from": on(0),
    } | cells


def exported(party, kind):
    actor = actor_for(party)
    heads, lines = portfolio.export(actor, visible(actor, ControllableUnit).order_by("id"))
    if kind == "xlsx":
        write_xlsx(file := io.BytesIO(), heads, lines)
        return file.getvalue()
    return b"".join(spreadsheet_csv(heads, lines, decimal_comma=kind == "semicolons"))


def exported_rows(party):
    """A CSV export as dictionaries by heading, to edit and bring in again."""
    return list(csv.DictReader(io.StringIO(exported(party, "commas").decode("utf-8-sig"))))


def bring_in(party, file, *, dry_run=False, **how):
    """Import bytes, or rows as dictionaries, and return the report."""
    actor = actor_for(party, **how)
    tables = portfolio.read(actor, file if isinstance(file, bytes) else as_csv(file))
    return portfolio.run(actor, tables, dry_run=dry_run)


def counts(report):
    return report.created, report.updated, report.unchanged, report.refused


def blamed(report):
    """A column goes by its label here, also if the file names it by its key."""
    labels = {key: column.label for key, column in (GRID_COLUMNS | COLUMNS).items()}
    return [(each.row, labels.get(each.column, each.column), each.rule) for each in report.problems]
