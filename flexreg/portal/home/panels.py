"""A panel: the first rows of a list, with the way to the rest."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.lists import MOST_COUNTED, Rows
from flexreg.portal.parts.tables import Columns, Table, table
from flexreg.vocabulary import number


@dataclass(frozen=True)
class Panel:
    heading: Any
    table: Table
    count: str = ""
    buttons: tuple[Cell, ...] = ()
    empty: Any = ""


def panel(
    actor: Actor,
    heading: Any,
    rows: Rows,
    columns: Columns,
    rest: str,
    empty: Any = "",
    most: int = 5,
) -> Panel:
    first = list(rows[: most + 1])
    shown = table(actor, first[:most], columns)
    if len(first) <= most:
        return Panel(heading, shown, empty=empty)
    count = rows.order_by()[: MOST_COUNTED + 1].count()
    text = f"{number(MOST_COUNTED)}+" if count > MOST_COUNTED else number(count)
    return Panel(heading, shown, text, (Cell(_("See all"), rest),))
