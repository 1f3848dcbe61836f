"""Files as people save them read as a clean one does, or are refused with the cause."""

import io
from datetime import date, datetime
from decimal import Decimal

import pytest
import xlsxwriter
from stdnum import ean

from flexreg.exchange.portfolio.columns import COLUMNS
from flexreg.exchange.sheets import limits
from flexreg.exchange.sheets.cells import Habits
from flexreg.exchange.sheets.table import find_table
from flexreg.refusals import Refusal
from tests.exchange.spreadsheets import as_csv, as_xlsx

GSRN = "709000000000000057"
HEADER = "Accounting point,Name,Capacity (kW),In use from\n"
CLEAN = f"{HEADER}{GSRN},Bereder på Røa,1234.5,2026-12-31\n"
VALUES = {
    "accounting_point": GSRN,
    "name": "Bereder på Røa",
    "maximum_available_capacity": Decimal("1234.5"),
    "start_date": date(2026, 12, 31),
}
NORWEGIAN = f"Navn;I bruk fra;Målepunkt;Kapasitet\nBereder på Røa;31.12.2026;{GSRN};1 234,5\n"


def rows_of(content):
    content = content.encode() if isinstance(content, str) else content
    return list(find_table(content, list(COLUMNS.values())))


def read(key, cell, make=as_csv):
    """A cell's value, or the sentence that refuses it."""
    (row,) = rows_of(make([{"name" if key != "name" else "group": "A", key: cell}]))
    return row.problems[0].sentence if row.problems else row.values[key]


def workbook(fill):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Name", "Capacity"])
        fill(book, sheet)
    return file.getvalue()


SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "norwegian": NORWEGIAN,
    "separator line": f"sep=;\n{NORWEGIAN}",
    "title": f"Portfolio, December\n\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "empty column": CLEAN.replace("\n", ",\n"),
    "stray spaces": CLEAN.replace(",", " ,\xa0"),
    "capitals": CLEAN.replace(HEADER, HEADER.upper()),
    "repeated header": CLEAN + HEADER,
    "decomposed letters": CLEAN.replace("å", "a\u030a"),
    "guarded id": CLEAN.replace(GSRN, f'"=""{GSRN}"""'),
    "spaced id": CLEAN.replace(GSRN, f"{GSRN[:9]} {GSRN[9:]}"),
    "workbook": as_xlsx([VALUES]),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_file_saved_another_way_reads_as_the_clean_one(content):
    assert [(row.values, row.problems) for row in rows_of(content)] == [(VALUES, [])]


UNREADABLE = {
    "empty": (b" \n", "is empty"),
    "only a header": (HEADER, "no rows"),
    "no header": (f"{GSRN},Heater\n", "no row of column names"),
    "a column twice": ("Name,Navn,Status\nA,B,New\n", "twice"),
    "dos letters": (CLEAN.encode("cp865"), "encoding"),
    "mac letters": (CLEAN.encode("mac_roman"), "encoding"),
    "open quote": (f'{HEADER}{GSRN},"Heater,1,\n{GSRN},Pump,1,\n', "stray double quote"),
    "a nul in a text": (CLEAN.replace("Røa", "R\0a"), "Line 2 holds a NUL"),
    "binary": (bytes(range(256)), "not text"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(600), "old or password-protected"),
    "cut workbook": (as_xlsx([VALUES])[:900], "damaged"),
    "far cell": (workbook(lambda book, sheet: sheet.write("XFD900000", 1)), "XFD900000"),
    "two sheets": (
        workbook(
            lambda book, sheet: [
                each.write_row(line, 0, cells)
                for each in (sheet, book.add_worksheet())
                for line, cells in enumerate([["Name", "Capacity"], ["A", 1]])
            ]
        ),
        "Several sheets",
    ),
    "too many rows": (b"Name,Status\n" + b"A,\n" * (limits.MAX_ROWS + 1), "100000 rows"),
    "too large": (b"x" * (limits.MAX_BYTES + 1), "20 MB"),
}


@pytest.mark.parametrize(("content", "cause"), UNREADABLE.values(), ids=UNREADABLE)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        rows_of(content)


def test_a_row_with_too_many_or_too_few_cells_is_refused_by_its_number():
    good = f"{GSRN},A,1,\n"
    rows = rows_of(f"Title\n{HEADER}{good}{GSRN},B,2,5,2026-12-31\n\n{good}{GSRN},C")
    assert [(row.number, bool(row.problems)) for row in rows] == [
        (3, False),
        (4, True),
        (6, False),
        (7, True),
    ]


@pytest.mark.parametrize(
    ("key", "cell", "value"),
    [
        ("ramp_rate", "2,5", Decimal("2.5")),
        ("ramp_rate", "1.234,5", Decimal("1234.5")),
        ("ramp_rate", "1,234.5", Decimal("1234.5")),
        ("ramp_rate", "1\u202f234", 1234),
        ("minimum_duration", "60.0", 60),
        ("ramp_rate", "7,4E+01", 74),
        ("name", "Lader\xa0på\xa0Røa", "Lader på Røa"),
        ("start_date", "3.4.2026", date(2026, 4, 3)),
        ("start_date", "31/12/2026", date(2026, 12, 31)),
        ("start_date", "12/31/2026", date(2026, 12, 31)),
        ("start_date", "2026-12-31 00:00:00", date(2026, 12, 31)),
        ("start_date", "46387", date(2026, 12, 31)),
        ("regulation_direction", " UP AND DOWN", "both"),
        ("status", "aktiv", "active"),
        ("name", "'=1+1", "=1+1"),
        ("name", "'Tis", "'Tis"),
    ],
)
def test_a_clear_cell_is_read(key, cell, value):
    assert read(key, cell) == value


@pytest.mark.parametrize(
    ("key", "cell", "advice"),
    [
        ("ramp_rate", "1,234", "Write 1234 or 1,2340"),
        ("ramp_rate", "2 kW", "not a number"),
        ("ramp_rate", "NaN", "not a number"),
        ("minimum_duration", "3.600", "Write 3600"),
        ("minimum_duration", "1.5", "not a whole number"),
        ("start_date", "03/04/2026", "two different days"),
        ("start_date", "31.12.26", "not a day"),
        ("start_date", "30.02.2026", "not a day"),
        ("status", "on", "not one of: New"),
        ("end_user", "1819912345", "lost its leading 0"),
    ],
)
def test_a_doubtful_cell_is_refused_with_advice(key, cell, advice):
    assert advice in read(key, cell)


def test_what_excel_has_retyped_is_refused():
    assert "Format the column as text" in read("name", date(2026, 1, 2), as_xlsx)
    assert "lost its leading 0" in read("end_user", 1819912345, as_xlsx)
    assert "not a day" in read("start_date", datetime.fromisoformat("2026-01-02T12:00Z"), as_xlsx)


def test_a_gsrn_that_has_been_a_number_is_refused_even_if_its_stump_is_a_gsrn():
    stumps = (f"7090000000000{serial:02d}000" for serial in range(99))
    stump = next(each for each in stumps if ean.calc_check_digit(each[:-1]) == "0")
    for cell, make in [
        ("7.09E+17", as_csv),
        ("7,07057E+17", as_csv),
        (stump, as_csv),
        (int(stump), as_xlsx),
        (int(GSRN), as_xlsx),
    ]:
        assert "Format the column as text" in read("accounting_point", cell, make)
    assert (
        read("accounting_point", f"'{stump}") == read("accounting_point", stump, as_xlsx) == stump
    )


def test_an_infinite_number_in_a_workbook_is_no_number():
    with pytest.raises(ValueError, match="not a number"):
        COLUMNS["minimum_duration"].read(float("inf"), Habits(is_workbook=True))
