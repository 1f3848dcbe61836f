"""What the capped child does with a spreadsheet. Nothing that it imports may import Django."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _
from flexreg.exchange.sheets import delimited, workbooks
from flexreg.exchange.sheets.limits import MAX_CELLS, MAX_FILLED_CELLS

ROWS_AT_A_TIME = 500
# What a row's own list takes in memory, counted in cells.
ROW_COST = 8

Rows = Iterable[list[Any]]


def parse(content: bytes, spellings: list[str]) -> Iterator[dict[str, Any] | list[list[Any]]]:
    """For each sheet: its name and delimiter, and then its rows in batches. An empty row is []."""
    cells = filled = 0
    for name, delimiter, rows in _sheets(content, set(spellings)):
        yield {"name": name[:100], "delimiter": delimiter}
        lean = (row if row.count("") < len(row) else [] for row in rows)
        while batch := list(islice(lean, ROWS_AT_A_TIME)):
            cells += sum(len(row) + ROW_COST for row in batch)
            filled += sum(len(row) - row.count("") for row in batch)
            if cells > MAX_CELLS or filled > MAX_FILLED_CELLS:
                raise Unreadable(
                    _(
                        "The file has too many cells. Delete the columns and sheets that you do "
                        "not need, or split it into several."
                    )
                )
            yield batch


def _sheets(content: bytes, spellings: set[str]) -> Iterator[tuple[str, str | None, Rows]]:
    if not content.strip():
        raise Unreadable(_("The file is empty."))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable(_("This is an old or password-protected workbook. Save it as plain XLSX."))
    if content.startswith(b"PK\x03\x04"):
        for name, rows in workbooks.sheets(content):
            yield name, None, rows
    else:
        text = delimited.decode(content)
        delimiter = delimited.delimiter_of(text, spellings)
        yield "", delimiter, delimited.rows(text, delimiter)
