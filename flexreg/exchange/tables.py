"""Writing rows as CSV or XLSX, so that a spreadsheet program shows text as text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import IO, Any

import xlsxwriter

from flexreg.days import OSLO

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SHEET_ROWS = 1_048_575

# What Excel would run, or would turn into a number and lose digits of. Text that already has
# apostrophes before these gets one more, so that taking one off always gives the text back.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_LONG_NUMBER = re.compile(r"'*([0-9]{11,}|0[0-9]+)\Z")
# And what it would take for a number, a day, a time or a truth value, and write in another way.
# A plain whole number comes back as it was. The length leaves out a UUID with few letters.
_MONTHS = "jan|feb|mar|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cs]"
_ENDINGS = "uary?|ruary?|ch|s|il|[eiy]|ust|t|tember|ober|ember"
_VALUE = re.compile(
    rf"""'*(?:
        (?=[^0-9]{{0,31}}[0-9])(?=.{{2,32}}\Z)(?![0-9]+\Z)
        (?:[-+0-9\s.,:/%()$€£]|(?:{_MONTHS})(?:{_ENDINGS})?|[ap]m|kr|nok|[et])+
        |true|false|u?sann|\#[a-z/0]{{3,6}}[!?]?
    )\Z""",
    re.IGNORECASE | re.VERBOSE,
)
_LIKE_THOUSANDS = re.compile(r"-?[0-9]{1,3}\.[0-9]{3}\Z")

Rows = Iterable[Sequence[Any]]


class TextHeading(str):
    """Names a column whose empty cells are text too, so that an id typed there stays whole."""


def protect(text: str, *, numbers: bool = True) -> str:
    is_at_risk = _FORMULA.match(text) or (
        numbers and (_LONG_NUMBER.match(text) or _VALUE.match(text))
    )
    return f"'{text}" if is_at_risk else text


def unprotect(text: str) -> str:
    return text[1:] if text.startswith("'") and protect(text[1:]) == text else text


def csv_chunks(rows: Rows, delimiter: str = ",") -> Iterator[bytes]:
    """Rows of finished cells as UTF-8, a few hundred at a time."""
    remaining = iter(rows)
    while batch := list(islice(remaining, 500)):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(batch)
        yield text.getvalue().encode()


def spreadsheet_csv(heads: Sequence[str], rows: Rows, *, decimal_comma: bool) -> Iterator[bytes]:
    """CSV as Excel opens it: with a byte-order mark, and semicolons where commas are decimal."""

    def cell(value: Any) -> Any:
        if isinstance(value, Decimal):
            written = f"{value.normalize():f}"
            # A program set to another language would read 1.234 as thousands, but not 1.2340.
            written += "0" if _LIKE_THOUSANDS.match(written) else ""
            return written.replace(".", "," if decimal_comma else ".")
        if isinstance(value, datetime):
            return f"{value.astimezone(OSLO):%Y-%m-%d %H:%M:%S}"
        return protect(value) if isinstance(value, str) else value

    yield "\ufeff".encode()
    cells = ([cell(value) for value in row] for row in chain([heads], rows))
    yield from csv_chunks(cells, ";" if decimal_comma else ",")


def open_workbook(file: IO[bytes]) -> Any:
    """A workbook that keeps one row in memory, and writes every string as a string."""
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    return xlsxwriter.Workbook(file, options)


def write_xlsx(file: IO[bytes], heads: Sequence[str], rows: Rows) -> None:
    with open_workbook(file) as workbook:
        add_sheets(workbook, heads, rows)


def add_sheets(workbook: Any, heads: Sequence[str], rows: Rows) -> None:
    """One sheet, and more if the rows do not fit in one."""
    bold = workbook.add_format({"bold": True})
    text = workbook.add_format({"num_format": "@"})
    day = workbook.add_format({"num_format": "yyyy-mm-dd"})
    time = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})

    def new_sheet() -> Any:
        sheet = workbook.add_worksheet()
        for column, head in enumerate(heads):
            sheet.set_column(column, column, 22, text if isinstance(head, TextHeading) else None)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, [str(head) for head in heads], bold)
        return sheet

    sheet = new_sheet()
    for number, row in enumerate(rows):
        if number and number % SHEET_ROWS == 0:
            sheet = new_sheet()
        line = number % SHEET_ROWS + 1
        for column, value in enumerate(row):
            if isinstance(value, str):
                sheet.write_string(line, column, value, text)
            elif isinstance(value, datetime):
                sheet.write_datetime(
                    line, column, value.astimezone(OSLO).replace(tzinfo=None), time
                )
            elif isinstance(value, date):
                sheet.write_datetime(line, column, value, day)
            elif value is not None:
                sheet.write(line, column, value)
