"""Units as rows that can be edited and imported again, and the empty template."""

from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role, visible
from flexreg.exchange.portfolio.columns import (
    CHOICES,
    DAYS,
    MARK,
    NUMBERS,
    exported_for,
    template_for,
)
from flexreg.exchange.portfolio.holdings import Holdings
from flexreg.exchange.portfolio.marks import write_mark
from flexreg.exchange.tables import TextHeading, open_workbook
from flexreg.models import AccountingPoint, ControllableUnit, Group

BATCH = 2000


def export(
    actor: Actor, units: QuerySet[ControllableUnit]
) -> tuple[list[str], Iterator[list[Any]]]:
    """The column names, and a stream of rows for units that came from `visible`."""
    columns = exported_for(actor.role)

    def lines() -> Iterator[list[Any]]:
        remaining = units.iterator(BATCH)
        while batch := list(islice(remaining, BATCH)):
            for values in _rows(actor, batch):
                yield [values.get(column.key) for column in columns]

    heads = [
        column.label if column.key in NUMBERS | DAYS else TextHeading(column.label)
        for column in columns
    ]
    return heads, lines()


def _rows(actor: Actor, units: list[ControllableUnit]) -> Iterator[dict[str, Any]]:
    holdings = Holdings(actor, [unit.id for unit in units])
    points = visible(actor, AccountingPoint).filter(id__in=[unit.point_id for unit in units])
    gsrns = dict(points.values_list("id", "business_id"))
    group_ids = {row.group_id for rows in holdings.memberships.values() for row in rows}
    groups = dict(visible(actor, Group).filter(id__in=group_ids).values_list("id", "name"))
    labels = {
        key: {value: str(label) for value, label in choices.items()}
        for key, choices in CHOICES.items()
    }
    for unit in units:
        values = holdings.cells(unit, groups)
        values[MARK.key] = write_mark(values)
        values |= {key: labels[key][values[key]] for key in labels}
        values["accounting_point"] = gsrns.get(unit.point_id)
        yield values


def write_template(file: IO[bytes], role: Role) -> None:
    """A sheet to fill in, and one that explains each column with an example."""
    columns = template_for(role)
    with open_workbook(file) as workbook:
        bold = workbook.add_format({"bold": True, "num_format": "@"})
        # Text cells keep every digit of an id, and its leading zero.
        text = workbook.add_format({"num_format": "@"})
        units = workbook.add_worksheet(_("Units"))
        units.set_column(0, len(columns) - 1, 24, text)
        units.freeze_panes(1, 0)
        units.write_row(0, 0, [column.label for column in columns], bold)

        guide = workbook.add_worksheet(_("Help"))
        guide.set_column(0, 1, 26, text)
        guide.set_column(2, 2, 90)
        guide.write_row(0, 0, [_("Column"), _("Example"), _("What to write")], bold)
        for line, column in enumerate(columns, 1):
            guide.write_row(line, 0, [column.label, column.example, str(column.help)])
