"""A file that would cost too much to read is refused with the cause, and a large one is read."""

import io
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from flexreg.capped import calling
from flexreg.exchange.sheets import limits
from flexreg.exchange.sheets.files import open_sheets
from flexreg.refusals import Refusal
from tests.exchange import bombs

WIDTHS = "<cols>" + '<col min="1" max="1" width="9.14" customWidth="1"/>' * 3000 + "</cols>"
LOW_ROW = f"<row>{bombs.text_cell('A299999', 'x')}</row>"
MERGES = "<mergeCells>" + '<mergeCell ref="A2:B299999"/>' * 1000 + "</mergeCells>"


def many_sheets():
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        for _ in range(limits.MAX_SHEETS + 1):
            book.add_worksheet()
    return file.getvalue()


COSTLY = {
    "far cell": (lambda: bombs.far_cell("CZ299999"), "CZ299999.*Delete the rows"),
    "last cell, late": (lambda: bombs.far_cell("XFD1048576", before=WIDTHS), "XFD1048576"),
    "far cell in single quotes": (lambda: bombs.far_cell("CZ299999", "'"), "CZ299999"),
    "far cell that is not the last": (
        lambda: bombs.workbook(f"<row>{bombs.text_cell('CZ2', 'x')}</row>{LOW_ROW}"),
        "CZ299999",
    ),
    "merged over and over": (lambda: bombs.workbook(LOW_ROW, after=MERGES), "too many cells"),
    "entities": (lambda: bombs.workbook(prologue="<!DOCTYPE a [<!ENTITY b 'c'>]>"), "damaged"),
    "endless columns": (
        lambda: bombs.workbook(f"<row>{'<c><v>1</v></c>' * 16_384}</row>"),
        "DA2 of “Sheet1” lies beyond",
    ),
    "zip bomb": (lambda: bombs.padded(201), "unpacks to more than 200 MB"),
    "lying zip bomb": (lambda: bombs.padded(201, declared=1000), "damaged"),
    "huge string": (lambda: bombs.shared_string(10**7, 1), "Row 2 of .* characters"),
    "string for ever": (lambda: bombs.shared_string(30_000, 90_000, "'"), "MB of memory"),
    "string too often": (lambda: bombs.shared_string(30_000, 3000, "'"), "holds more than 64 MB"),
    "strings counted first": (lambda: bombs.shared_string(30_000, 90_000), "more than 64 MB"),
    "many sheets": (many_sheets, "200 sheets"),
    "huge field": (lambda: b"Name,Status\nA," + b"x" * 10**7, "Row 2 has a cell of more than"),
    "endless fields": (lambda: b"Name,Status\n" + b"a," * 10**6, "Row 2 has more than 1000 col"),
    "endless cells": (lambda: (b"a," * 999 + b"\n") * 5000, "too many cells"),
    "endless empty cells": (lambda: (b"a" + b"," * 999 + b"\n") * 13_000, "too many cells"),
    "endless lines": (lambda: b"Name,Status" + b"\n" * 10**7, "100000 rows"),
}


@pytest.mark.parametrize(("make", "cause"), COSTLY.values(), ids=COSTLY)
def test_a_costly_file_is_refused_with_the_cause(make, cause):
    if calling.IS_WATCHED and "memory" in cause:
        cause += "|MB|lies beyond"
    with pytest.raises(Refusal, match=cause):
        open_sheets(make(), [])


def test_empty_columns_to_the_edge_of_a_sheet_are_dropped():
    (sheet,) = open_sheets(b"Name,Status" + b"," * 16_382, [])
    assert sheet.rows == [["Name", "Status", *[""] * (limits.MAX_TEXT_COLUMNS - 2)]]


def test_a_workbooks_cells_keep_their_places_and_their_types():
    noon = datetime.combine(date(2026, 1, 2), time(12))
    formats = {noon: "d/m/yy h:mm", noon.date(): "d/m/yy", time(6): "h:mm", timedelta(2): "[h]:mm"}
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet()
        sheet.write_row("C3", ["Røa", 2.5, True])
        for column, (value, form) in enumerate(formats.items(), 1):
            sheet.write(4, column, value, book.add_format({"num_format": form}))
    empty, filled = open_sheets(file.getvalue(), [])
    assert (empty.name, empty.rows) == ("Empty", [])
    assert filled.rows == [[], [], ["", "", "Røa", 2.5, True], [], ["", *formats]]


def test_a_workbook_with_as_many_rows_as_we_take_is_read():
    row = "<row>" + '<c t="s"><v>0</v></c><c><v>2.5</v></c>' * 12 + "</row>"
    strings = ["<sst><si><t>709000000000000057</t></si></sst>"]
    content = bombs.workbook(row * limits.MAX_ROWS, parts={"xl/sharedStrings.xml": strings})
    (sheet,) = open_sheets(content, [])
    assert len(sheet.rows) == limits.MAX_ROWS + 1
    assert sheet.rows[-1] == ["709000000000000057", 2.5] * 12
