"""Makes spreadsheets, and imports them."""

import csv
import io

from flexreg.days import day_of
from flexreg.exchange import portfolio
from flexreg.exchange.tables import write_xlsx
from tests import builders as build
from tests.calling import actor_for


def lines_of(rows):
    heads = list(dict.fromkeys(key for row in rows for key in row))
    return [heads, *([row.get(head) for head in heads] for row in rows)]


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


def bring_in(party, file, *, dry_run=False, **how):
    """Import bytes, or rows as dictionaries, and return the report."""
    actor = actor_for(party, **how)
    tables = portfolio.read(actor, file if isinstance(file, bytes) else as_csv(file))
    return portfolio.run(actor, tables, dry_run=dry_run)


def counts(report):
    return report.created, report.updated, report.unchanged, report.refused


def blamed(report):
    return [(problem.row, problem.column, problem.rule) for problem in report.problems]
