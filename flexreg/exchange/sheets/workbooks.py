"""Reading an XLSX workbook, in the capped child.

The caps are what keeps the server safe. The checks here are for naming the cause. A cell that is
more than its value is given as a list, which `files` makes into one of its kinds of cell.
"""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, repeat
from typing import Any
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _
from flexreg.exchange.sheets.limits import (
    MAX_CELL_LENGTH,
    MAX_FILLED_CELLS,
    MAX_SHEETS,
    MAX_TEXT_MEGABYTES,
    MAX_UNPACKED_BYTES,
    too_many_cells,
)
from flexreg.exchange.sheets.survey import Package, Survey, letters_of

# The reader takes 32 bytes for each cell of a sheet's rectangle, however empty it is.
MAX_EMPTY_CELLS = 4_000_000

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    CalamineError,
    ExpatError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
)

Rows = Iterator[list[Any]]


def sheets(content: bytes) -> Iterator[tuple[dict[str, Any], Rows]]:
    """What there is to say of each sheet, and its rows from A1 on."""
    with _refusing_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_size(archive)
        package = Package(archive)
        if package.shared_text_bytes() > MAX_TEXT_MEGABYTES * 2**20:
            sentence = _("The file holds more than %(limit)d MB once it is read.")
            advice = _("Copy the table to a new workbook, or split it into several.")
            raise Unreadable(sentence, advice, limit=MAX_TEXT_MEGABYTES)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if len(workbook.sheet_names) > MAX_SHEETS:
            sentence = _(
                "The workbook has more than %(limit)d sheets. Delete those that you do not need."
            )
            raise Unreadable(sentence, limit=MAX_SHEETS)
        for sheet in workbook.sheets_metadata:
            if sheet.typ != SheetTypeEnum.WorkSheet:
                continue
            survey = package.survey(sheet.name)
            _check_area(sheet.name, survey)
            about = {
                "name": sheet.name[:100],
                "is_hidden": sheet.name in package.hidden_sheets,
                "counts_from_1904": package.counts_from_1904,
                "hidden_rows": survey.hidden_rows,
                "hidden_columns": sorted(survey.hidden_columns),
                "struck_rows": sorted(survey.struck_rows),
            }
            rows = _marked(_values(workbook, sheet.name, survey), survey, package.is_uncalculated)
            yield about, _unmerged(rows, survey) if survey.merged else rows


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Unreadable(
            _("The workbook is damaged. Open it and save it again as XLSX.")
        ) from error


def _check_size(archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise Unreadable(_("The workbook unpacks to more than 200 MB. Split it into several."))
    for part in archive.infolist():
        # Reading stops at the declared size, and fails if there was more.
        with archive.open(part) as file:
            while file.read(2**20):
                pass


def _check_area(name: str, survey: Survey) -> None:
    if survey.height * survey.width - survey.cells > MAX_EMPTY_CELLS:
        sentence = _(
            "The cells of “%(sheet)s” reach to %(cell)s, and so many are empty that the sheet is "
            "too large to read. Delete the rows and columns beyond the table, even if they look "
            "empty."
        )
        corner = f"{letters_of(survey.width - 1)}{survey.height}"
        raise Unreadable(sentence, sheet=name[:100], cell=corner)


def _values(workbook: CalamineWorkbook, name: str, survey: Survey) -> Rows:
    with _refusing_damage():
        sheet = workbook.get_sheet_by_name(name)
        # The reader gives the empty rows above the first cell, but not the columns to its left.
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        given = sheet.iter_rows() if sheet.end else iter(())
        for number, row in enumerate(chain(given, repeat([], survey.height - height)), 1):
            if any(type(cell) is str and len(cell) > MAX_CELL_LENGTH for cell in row):
                sentence = _(
                    "Row %(row)d of “%(sheet)s” has a cell of more than %(limit)d characters. "
                    "Shorten it."
                )
                raise Unreadable(sentence, row=number, sheet=name[:100], limit=MAX_CELL_LENGTH)
            yield [""] * (width - len(row)) + row + [""] * (survey.width - width)


def _marked(rows: Rows, survey: Survey, is_uncalculated: bool) -> Rows:
    """The reader passes off an error as an empty cell, and a formula as what was saved of it."""
    for number, row in enumerate(rows, 1):
        for column, code in survey.formats.get(number, {}).items():
            value = row[column]
            if type(value) in (int, float) or (value and type(value) is str and _shapes_text(code)):
                row[column] = ["formatted", value, code]
        for column, may_be_empty in survey.formulas.get(number, {}).items():
            value = row[column][1] if type(row[column]) is list else row[column]
            if (value == "" and not may_be_empty) or (value == 0 and is_uncalculated):
                row[column] = ["broken", True]
        for column in survey.errors.get(number, ()):
            row[column] = ["broken", False]
        yield row


def _shapes_text(code: str) -> bool:
    return "@" in code or code.count(";") >= 3


def _unmerged(rows: Rows, survey: Survey) -> Rows:
    """A merged cell counts in each of its rows that shows anything else. It hides the rest."""
    starting: dict[int, list[tuple[int, int, int]]] = {}
    area = 0
    for top, left, bottom, right in survey.merged:
        if left <= right and left < survey.width and top <= bottom:
            starting.setdefault(top, []).append((left, right, bottom))
            height = max(min(bottom, survey.height) - top + 1, 0)
            area += height * (min(right + 1, survey.width) - left)
    if area > MAX_FILLED_CELLS:
        raise too_many_cells()
    spanning: list[tuple[int, int, int, Any]] = []
    for number, row in enumerate(rows, 1):
        begun = [(*span, row[span[0]]) for span in starting.get(number, ())]
        spanning = [span for span in spanning if span[2] >= number] + begun
        for left, right, _bottom, _value in spanning:
            row[left : right + 1] = [""] * len(row[left : right + 1])
        if any(cell != "" for cell in chain(row, (span[3] for span in begun))):
            for left, right, _bottom, value in spanning:
                is_wide = right > left and value != ""
                row[left] = ["merged", value, right - left + 1] if is_wide else value
        yield row
