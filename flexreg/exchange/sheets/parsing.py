"""What the capped child does with a spreadsheet. Nothing that it imports may import Django."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _
from flexreg.exchange.sheets import delimited, encodings, workbooks
from flexreg.exchange.sheets.limits import MAX_CELLS, MAX_FILLED_CELLS, too_many_cells

ROWS_AT_A_TIME = 500
# What a row's own list takes in memory, counted in cells.
ROW_COST = 8
_PAGE = r"<(!doctype html|!--|(html|head|body|meta|style|table|div)\b)|mime-version:"

Rows = Iterable[list[Any]]


def parse(content: bytes, spellings: list[str]) -> Iterator[dict[str, Any] | list[list[Any]]]:
    """For each sheet: the fields of its `Sheet`, then its rows in batches. An empty row is []."""
    cells = filled = 0
    for about, rows in _sheets(content, set(spellings)):
        yield about
        lean = (row if row.count("") < len(row) else [] for row in rows)
        while batch := list(islice(lean, ROWS_AT_A_TIME)):
            cells += sum(len(row) + ROW_COST for row in batch)
            filled += sum(len(row) - row.count("") for row in batch)
            if cells > MAX_CELLS or filled > MAX_FILLED_CELLS:
                raise too_many_cells()
            yield batch


def _sheets(content: bytes, spellings: set[str]) -> Iterator[tuple[dict[str, Any], Rows]]:
    if not content.strip():
        raise Unreadable(_("The file is empty."))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable(_("This is an old or password-protected workbook. Save it as plain XLSX."))
    if content.startswith(b"%PDF-"):
        raise Unreadable(_("This is a PDF document. Upload the spreadsheet that it was made from."))
    if content.startswith(b"PK\x03\x04"):
        yield from workbooks.sheets(content)
    else:
        text = encodings.decode(content)
        _refuse_markup(text[:2000].lstrip().lower())
        delimiter = delimited.delimiter_of(text, spellings)
        yield {"delimiter": delimiter}, delimited.rows(text, delimiter)


def _refuse_markup(start: str) -> None:
    """Many systems export a web page or XML, and give it the name of a workbook."""
    advice = _("Open it in a spreadsheet program, and save it as XLSX or CSV.")
    is_xml = start.startswith("<?xml")
    if re.match(_PAGE, start) or (is_xml and "<html" in start):
        raise Unreadable(_("This is a web page, whatever its name says."), advice)
    if is_xml:
        raise Unreadable(_("This is an XML file, whatever its name says."), advice)
