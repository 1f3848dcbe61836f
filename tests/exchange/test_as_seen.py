"""A file is read as its author sees it. What it hides, or what is passed over, is named."""

import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from django.utils import translation

from flexreg.exchange.grid import columns as grid
from flexreg.exchange.portfolio import write_template
from flexreg.exchange.portfolio.columns import COLUMNS
from flexreg.exchange.portfolio.entries import Entry
from flexreg.exchange.sheets.table import find_table
from flexreg.models import PartyType
from flexreg.refusals import Refusal
from tests.exchange import bombs

GSRN = "709000000000000057"
GSRN_000 = "709000000000004000"
DAY = date(2031, 5, 17)
HEADER = ["Name", "Capacity", "First day", "Last day"]


def table_of(content, columns=COLUMNS):
    content = content.encode() if isinstance(content, str) else content
    return find_table(content, list(columns.values()))


def column_of(content, key):
    """Each row's value, or the sentence that refuses it."""
    return [
        row.problems[0].sentence if row.problems else row.values[key] for row in table_of(content)
    ]


def workbook(fill, rows=(HEADER, ["A", 1], ["B", 2], ["C", 3]), **options):
    options |= {"default_date_format": "dd.mm.yyyy", "in_memory": True}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        sheet = book.add_worksheet("North")
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
        fill(book, sheet)
    return file.getvalue()


def formatted(key, value, code):
    def fill(book, sheet):
        sheet.write(1, 1, value, book.add_format({"num_format": code}))

    (found,) = column_of(workbook(fill, [["Group", key], ["A"]]), key)
    return found


def warnings_of(content):
    return [
        (each.sheet, each.row, each.column, each.sentence) for each in table_of(content).warnings
    ]


@pytest.mark.parametrize(
    ("key", "value", "code", "seen"),
    [
        ("contract_reference", 47, "00000", "00047"),
        ("contract_reference", 47, '"K-"0000', "K-0047"),
        ("contract_reference", 203147, r"0000\-00", "2031-47"),
        ("contract_reference", 47, '[<100]"S"0;"L"0', "S47"),
        ("contract_reference", "47", '"K-"@', "K-47"),
        ("name", 1.1, "0.00", "1.10"),
        ("name", 0.5, "0%", "50%"),
        ("end_user", 1819912345, "000000 00000", "01819912345"),
        ("end_user", 974760673, "#,##0.00", "974760673"),
        ("ramp_rate", 1250.5, "#,##0.00;[Red]-#,##0.00", Decimal("1250.5")),
        ("ramp_rate", 1250, '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 1250),
        ("ramp_rate", 0.1 + 0.2, "0.0", Decimal("0.3")),
        ("maximum_available_capacity", 7.4, '0.0" kW"', Decimal("7.4")),
        ("minimum_duration", 60, r"0\ \s", 60),
        ("start_date", DAY, "mm/dd/yy", DAY),
    ],
)
def test_a_formatted_cell_is_read_as_it_is_shown(key, value, code, seen):
    assert formatted(key, value, code) == seen


@pytest.mark.parametrize(
    ("key", "value", "code", "cause"),
    [
        ("ramp_rate", 0.5, "0%", "shows “50%” but holds 0.5"),
        ("ramp_rate", 0.5, 9, "shows “50%” but holds 0.5"),
        ("ramp_rate", 12000, "#,##0,", "shows “12” but holds 12000"),
        ("ramp_rate", 12000, "0.0,", "shows “12.0” but holds 12000"),
        ("ramp_rate", 2.46, "0.0", "shows “2.5” but holds 2.46"),
        ("maximum_available_capacity", 2, '0" MW"', "shows “2 MW”"),
        ("minimum_duration", 15, 'General" min"', "shows “15 min”"),
        ("minimum_duration", 1 / 96, "h:mm", "a date or a time"),
        ("ramp_rate", 5, ";;;", "format hides a value"),
        ("name", "Secret", ";;;", "format hides a value"),
        ("name", 12000, "#,##0", "Format the column as text"),
        ("start_date", 61227, "000000", "“061227” is not a day"),
        ("start_date", 61227, "General", "two different days"),
    ],
)
def test_a_cell_that_shows_another_value_than_it_holds_is_refused(key, value, code, cause):
    assert cause in formatted(key, value, code)


def test_a_workbook_may_count_its_days_from_1904():
    content = workbook(lambda *_: None, [HEADER, ["A", 1, DAY], ["B", 1, 46523]], date_1904=True)
    day, serial = column_of(content, "valid_from")
    assert day == DAY
    assert "two different days" in serial


def test_a_cell_that_is_merged_downwards_counts_in_each_row_that_shows_anything():
    def fill(book, sheet):
        sheet.merge_range("D2:D4", DAY, book.add_format({"num_format": "dd.mm.yyyy"}))
        sheet.write("D4", "What the merge hides")

    content = workbook(fill, [HEADER, ["A"], [], ["B"], ["C"]])
    assert column_of(content, "valid_to") == [DAY, DAY, None]


def test_a_cell_that_is_merged_across_named_columns_is_refused_but_a_title_is_not():
    def fill(book, sheet):
        sheet.merge_range("A1:D1", "Name")
        sheet.merge_range("C4:D4", "17.05.2031")

    first, second = column_of(workbook(fill, [[], HEADER, ["A"], ["B"]]), "name")
    assert first == "A"
    assert "merged across several columns" in second


HIDING = {
    "rows": (
        lambda book, sheet: [sheet.set_row(at, options={"hidden": True}) for at in (2, 3, 9)],
        ("North", 3, "", "hidden or filtered away are read like the others: 3\N{EN DASH}4."),
    ),
    "column": (
        lambda book, sheet: sheet.set_column("B:B", options={"hidden": True}),
        ("North", 1, "Capacity", "column is hidden"),
    ),
    "struck out": (
        lambda book, sheet: sheet.write("A3", "B", book.add_format({"font_strikeout": True})),
        ("North", 3, "", "struck out"),
    ),
    "sheet with no header": (
        lambda book, sheet: book.add_worksheet("South").write_row("A2", ["D", 4]),
        ("South", 2, "", "“South” is not read"),
    ),
    "error in another sheet": (
        lambda book, sheet: book.add_worksheet("Sums").write_formula("A1", "=1/0", None, "#REF!"),
        ("Sums", 1, "", "“Sums” is not read"),
    ),
    "sheet": (
        lambda book, sheet: [
            (old := book.add_worksheet("Old")).hide(),
            old.write_row("A1", HEADER),
            old.write_row("A2", ["D", 4]),
        ],
        ("Old", 1, "", "“Old” is hidden"),
    ),
}


@pytest.mark.parametrize(("fill", "warning"), HIDING.values(), ids=HIDING)
def test_what_is_hidden_or_passed_over_is_named(fill, warning):
    content = workbook(fill)
    ((*place, sentence),) = warnings_of(content)
    assert tuple(place) == warning[:3]
    assert warning[3] in sentence
    assert column_of(content, "name") == ["A", "B", "C"]


def test_a_hidden_row_is_found_among_many_ordinary_ones():
    rows = [HEADER, *([f"Unit {number}", number] for number in range(9000))]
    content = workbook(lambda book, sheet: sheet.set_row(4500, options={"hidden": True}), rows)
    table = table_of(content)
    assert (len(table), [each.row for each in table.warnings]) == (9000, [4501])


def test_rows_above_the_header_and_a_column_with_no_name_are_named_but_a_title_is_not():
    assert warnings_of("Portfolio\nName,Capacity\nA,1") == []
    assert [each[3] for each in warnings_of("Portfolio\n0,Z,9\n,Name,Capacity\n1,A,1")] == [
        "Rows above the column names are not read: 2.",
        "Column A has no name, and is not read.",
    ]


def test_the_help_in_our_template_is_no_cause_for_a_warning():
    write_template(file := io.BytesIO(), PartyType.SERVICE_PROVIDER)
    with pytest.raises(Refusal, match=r"no rows under its column names\.$"):
        table_of(file.getvalue())


def test_an_error_or_an_uncalculated_formula_is_refused_only_where_it_is_read():
    def fill(book, sheet):
        sheet.write_formula("B2", "=1/0", None, "#DIV/0!")
        sheet.write_formula("B3", "=1+1", None, "")
        sheet.write_formula("B4", "=1+1")
        sheet.write_formula("B5", "=1+1", None, 2)
        sheet.write_formula("C5", "=1/0", None, "#DIV/0!")

    content = workbook(fill, [["Name", "ramp_rate", "Notes"], *"ABCD"])
    error, unsaved, placeholder, calculated = table_of(content)
    (problem,) = error.problems
    assert (problem.sheet, problem.row, problem.column) == ("North", 2, "ramp_rate")
    assert "B2 of “North” holds an error" in problem.sentence
    assert all("no saved result" in row.problems[0].sentence for row in (unsaved, placeholder))
    assert (calculated.values["ramp_rate"], calculated.problems) == (2, [])


def test_a_formula_that_gives_no_text_is_an_empty_cell():
    row = f'<row>{bombs.text_cell("A2", "A")}<c r="B2" t="str"><f>""</f><v></v></c></row>'
    assert column_of(bombs.workbook(row), "status") == [None]


def test_a_workbook_may_have_backslashes_in_the_names_of_its_parts():
    with (
        zipfile.ZipFile(io.BytesIO(workbook(HIDING["rows"][0]))) as sound,
        zipfile.ZipFile(file := io.BytesIO(), "w") as made,
    ):
        for name in sound.namelist():
            made.writestr(name.replace("/", "\\"), sound.read(name))
    table = table_of(file.getvalue())
    assert (len(table), len(table.warnings)) == (3, 1)


@pytest.mark.parametrize(
    ("content", "language", "first"),
    [
        ("Name;Ramp rate\nA;4,500\nB;10,000.25", "nb", 4500),
        ("Navn;Rampehastighet\nA;4.500\nB;1.000.000", "nb", 4500),
        ('Name,Ramp rate\nA,"4,500"\nB,2.5', "nb", 4500),
        ("Name\tRamp rate\nA\t4,500\nB\t2,5", "en-gb", Decimal("4.5")),
        ("Navn;Rampehastighet\nA;4,500", "en-gb", Decimal("4.5")),
        ("Navn\tRampehastighet\nA\t4,500", "nb", Decimal("4.5")),
        ("Name;Ramp rate\nA;4,500", "en-gb", None),
        ("Name;Ramp rate\nA;4,500\nB;2.5", "nb", None),
        ("Name;Ramp rate\nA;4,500\nB;2,5\nC;2.5", "nb", None),
        ("Navn;Rampehastighet\nA;4.500\nB;2,5", "nb", None),
    ],
)
def test_three_digits_after_a_mark_are_read_as_the_file_shows_or_refused(content, language, first):
    with translation.override(language):
        assert next(iter(table_of(content))).values.get("ramp_rate") == first


@pytest.mark.parametrize(
    ("heading", "cell", "last"),
    [
        ("Last day", "2031-05-17", DAY),
        ("valid_to", "2031-05-18", DAY),
        ("ValidTo", "2031-05-17T22:00:00Z", DAY),
        ("Siste dag", "9999-12-31 23:59:59", None),
        ("valid_to", "01.01.9999", None),
    ],
)
def test_the_last_day_is_included_but_valid_to_is_not(heading, cell, last):
    assert column_of(f"Name,{heading}\nA,{cell}", "valid_to") == [last]


def test_valid_to_in_words_could_mean_either():
    assert "“Valid to” could mean" in column_of("Name,Valid to\nA,2031-05-17", "valid_to")[0]


@pytest.mark.parametrize("name", ["Bodø", "Ærfugl", "Ørje", "Ås", "Kjøl på Røa", "Værøy", "Lå"])
def test_an_old_encoding_is_never_taken_for_another(name):
    text = f"Name;Status\n{name};New\n"
    assert column_of(text.encode("cp1252"), "name") == [name]
    for encoding in ("mac_roman", "cp865", "cp850"):
        with pytest.raises(Refusal, match="encoding"):
            table_of(text.encode(encoding))


def test_signs_in_a_windows_file_are_not_taken_for_letters():
    name = "Ola\u2019s Tesla® \u2018X\u2019 ¾ t, café"
    assert column_of(f"Name;Status\n{name};New".encode("cp1252"), "name") == [name]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\ufeff <!DOCTYPE html><table><tr><td>Name", "web page.*save it as XLSX"),
        ("<TABLE border=1>".encode("utf-16"), "web page"),
        ('<?xml version="1.0"?><Workbook>', "XML file"),
        ("Anlegg;Navn;Effekt\n1;A;2", "are ignored: Anlegg, Effekt"),
        ("Name;Last day;valid_to\nA;;", "as “Last day” and “valid_to”"),
    ],
)
def test_the_refusal_of_a_file_names_its_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        table_of(content)


def test_another_systems_name_for_a_column_yields_to_ours():
    assert column_of(f"Navn;MAALEPUNKT ID\nA;{GSRN}", "accounting_point") == [GSRN]
    table = table_of(f"accounting_point_id;Accounting point;Name\n7;{GSRN};A")
    assert table.ignored == ["accounting_point_id"]


def test_a_refusal_quotes_the_files_heading_or_names_those_that_are_ignored():
    (row,) = table_of("NAVN;Retning;Anlegg\nA;Opp;1")
    for key in ("name", "accounting_point"):
        Entry(row).refuse(key, "No.")
    assert [(each.column, each.sentence) for each in row.problems] == [
        ("NAVN", "No."),
        ("Accounting point", "No. These columns are unknown, and are ignored: Anlegg."),
    ]


def test_invisible_marks_are_ignored_in_headings_ids_and_names():
    (row,) = table_of(f"\u200eMålepunkt;Navn\n\u202d{GSRN}\u202c;La\u200bder\u200e\n\u200e;")
    assert row.values == {"accounting_point": GSRN, "name": "Lader"}


def test_a_gsrn_may_end_in_000_if_the_others_are_whole():
    content = f"Name;Accounting point\nA;{GSRN_000}\nB;"
    assert column_of(content + GSRN, "accounting_point") == [GSRN_000, GSRN]
    assert "lost its last digits" in column_of(f"{content}'{GSRN}", "accounting_point")[0]


def test_an_id_that_is_written_as_a_number_is_read_unless_digits_may_be_lost():
    assert column_of("Name;End user\nA;974760673.0\nB;974.760.673", "end_user") == ["974760673"] * 2
    assert "lost its last digits" in column_of(f"Name;GSRN\nA;{GSRN}.0", "accounting_point")[0]


def test_a_grid_table_ignores_the_columns_of_other_kinds_and_warns_of_a_check_digit():
    content = f"Målepunkt;GLN;Type;Sluttbruker;Første dag\n{GSRN};x;Produksjon;974760674;1.1.2031"
    table = grid.of_one_kind(table_of(content, grid.COLUMNS))
    (row,) = table
    assert (grid.kind_of(table), table.ignored, row.problems) == ("points", ["GLN", "Type"], [])
    assert [(each.row, each.column) for each in row.warnings] == [(2, "Sluttbruker")]


def test_points_under_an_unknown_heading_are_not_taken_for_grid_areas():
    table = table_of("Anlegg;Grid area;End user;Name;First day\n1;2;3;4;5", grid.COLUMNS)
    with pytest.raises(Refusal, match=r"“Accounting point”.*ignored: Anlegg"):
        grid.kind_of(table)
