"""Reading an XLSX workbook, in the capped child.

The caps are what keeps the server safe. The checks here are for naming the cause.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _
from flexreg.exchange.sheets.limits import (
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    MAX_LINES,
    MAX_ROWS,
    MAX_SHEETS,
    MAX_UNPACKED_BYTES,
)

# The reader takes 32 bytes for each cell of a sheet's rectangle, however empty it is.
MAX_SPARSE_AREA = 8_000_000

_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})([0-9]+)"')
# Cells with content that the reader would pass off as empty, or that lie absurdly far out.
_ERROR_CELL = re.compile(
    rb'\st="e"[^>]*(?<!/)>|</(?:\w+:)?f>(?:<(?:\w+:)?v\s*/>|<v></v>)?</(?:\w+:)?c>'
)
_FAR_CELL = re.compile(
    rb' r="(?:(?:[A-Z]{3}|[D-Z][A-Z])[0-9]+|[A-Z]+(?:[3-9][0-9]{5}|[0-9]{7,}))"[^>]*(?<!/)>'
)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    CalamineError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def sheets(content: bytes) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    """Each sheet's name, and its rows from A1 on."""
    with _refusing_damage():
        _inspect(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if len(workbook.sheet_names) > MAX_SHEETS:
        sentence = _(
            "The workbook has more than %(limit)d sheets. Delete those that you do not need."
        )
        raise Unreadable(sentence, limit=MAX_SHEETS)
    for name in workbook.sheet_names:
        yield name, _rows(workbook, name)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Unreadable(
            _("The workbook is damaged. Open it and save it again as XLSX.")
        ) from error


def _rows(workbook: CalamineWorkbook, name: str) -> Iterator[list[Any]]:
    with _refusing_damage():
        sheet = workbook.get_sheet_by_name(name)
        for number, row in enumerate(_from_the_corner(sheet), 1):
            if any(type(cell) is str and len(cell) > MAX_CELL_LENGTH for cell in row):
                sentence = _(
                    "Row %(row)d of “%(sheet)s” has a cell of more than %(limit)d characters. "
                    "Shorten it."
                )
                raise Unreadable(sentence, row=number, sheet=name[:100], limit=MAX_CELL_LENGTH)
            yield row


def _from_the_corner(sheet: CalamineSheet) -> Iterator[list[Any]]:
    if sheet.end is None:
        return
    height, width = (last + 1 for last in sheet.end)
    if height > MAX_LINES or width > MAX_COLUMNS:
        raise _too_far(f"{_letters(width)}{height}")
    # The reader gives the empty rows above the first cell, but not the columns to its left.
    for row in sheet.iter_rows():
        yield [""] * (width - len(row)) + row


def _inspect(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise Unreadable(_("This is not an XLSX workbook. Save it as XLSX or CSV."))
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Unreadable(_("The workbook unpacks to more than 200 MB. Split it into several."))
        for part in archive.infolist():
            # Reading stops at the declared size, and fails if there was more.
            with archive.open(part) as file:
                xml = file.read(part.file_size + 1)
            if re.search(rb"<(?:\w+:)?sheetData", xml):
                _inspect_sheet(xml)


def _inspect_sheet(xml: bytes) -> None:
    if far := _FAR_CELL.search(xml):
        raise _too_far(_cell_at(xml, far.end()))
    for broken in _ERROR_CELL.finditer(xml):
        opening = xml.rfind(b' r="', 0, broken.end())
        if b't="str"' not in xml[opening : broken.end()]:
            sentence = _("Cell %(cell)s holds an error, or a formula with no value. Mend it.")
            raise Unreadable(sentence, cell=_cell_at(xml, broken.end()))
    last = _cell_at(xml, max(xml.rfind(b"</c>"), 0))
    if _area_up_to(last) > max(MAX_SPARSE_AREA, len(xml)):
        sentence = _(
            "Cell %(cell)s lies far from the others, which makes the sheet too large to read. "
            "Delete its row, even if it looks empty."
        )
        raise Unreadable(sentence, cell=last)


def _too_far(cell: str) -> Unreadable:
    return Unreadable(
        _("Cell %(cell)s lies beyond the %(rows)d rows and %(columns)d columns we read."),
        _("Copy the table to a new workbook, or split it into several."),
        cell=cell,
        rows=MAX_ROWS,
        columns=MAX_COLUMNS,
    )


def _cell_at(xml: bytes, position: int) -> str:
    cells = _CELL.findall(xml, max(0, position - 10_000), position)
    return b"".join(cells[-1]).decode() if cells else "?"


def _area_up_to(cell: str) -> int:
    letters, width = cell.rstrip("0123456789"), 0
    for letter in letters:
        width = width * 26 + ord(letter) - ord("A") + 1
    return width * int(cell.removeprefix(letters) or 0)


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
