"""Tables of rows, and lists of one row's facts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from flexreg.access import Actor
from flexreg.portal.parts.cells import Cell, Reader, Shown
from flexreg.portal.parts.paging import Pager
from flexreg.vocabulary import LABELS, address


@dataclass(frozen=True)
class Column:
    label: Any
    cell: Callable[[Reader, Any], Shown]
    # The field that the column sorts by, if it does.
    sort: str | None = None
    # Left out on a narrow screen.
    minor: bool = False
    is_number: bool = False


Columns = Sequence[Column | str]
_NUMBERS = ("maximum_available_capacity",)


def column(name: str, *, link: bool = False, label: Any = None, minor: bool = False) -> Column:
    """The column of a field. With `link`, it leads to the row's own page."""

    def cell(reader: Reader, row: Any) -> Cell:
        shown = reader.cell(row, name)
        return replace(shown, href=address(type(row), row.id)) if link else shown

    # Sorting by a reference would order by ids, which nobody sees.
    sort = None if name.endswith(("_id", "_ids")) else name
    return Column(label or LABELS[name], cell, sort, minor, name in _NUMBERS)


def paged(work_out: Callable[[Reader], Mapping[Any, Any]]) -> Callable[[Reader], Mapping[Any, Any]]:
    """For a column whose cells are worked out for a whole page of rows at once."""
    return lru_cache(maxsize=1)(work_out)


def as_columns(columns: Columns) -> list[Column]:
    return [column(each) if isinstance(each, str) else each for each in columns]


@dataclass(frozen=True)
class Table:
    """For `portal/parts/table.html`. Each line is a row with its columns and cells."""

    columns: list[Column]
    lines: list[tuple[Any, list[tuple[Column, Shown]]]]
    # `portal/parts/section.html` draws it.
    pager: Pager | None = None


def table(actor: Actor, rows: Iterable[Any], columns: Columns, pager: Pager | None = None) -> Table:
    rows, shown = list(rows), as_columns(columns)
    reader = Reader(actor, rows)
    lines = [(row, [(each, each.cell(reader, row)) for each in shown]) for row in rows]
    return Table(shown, lines, pager)


def facts(actor: Actor, row: Any, columns: Columns) -> list[tuple[Column, Shown]]:
    """For `portal/parts/facts.html`."""
    return table(actor, [row], columns).lines[0][1]
