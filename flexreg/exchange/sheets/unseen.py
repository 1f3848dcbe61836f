"""Warnings of what an import reads though the file hides it, and of what it passes over."""

from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from itertools import groupby

from django.utils.translation import gettext as _

from flexreg.exchange.sheets.cells import trim
from flexreg.exchange.sheets.files import Sheet
from flexreg.exchange.sheets.headings import fold

MOST_SPANS = 20

# A row's number, a column's name and a sentence.
Remark = tuple[int, str, str]


def in_table(
    sheet: Sheet, header: int, read: Collection[int], headings: Mapping[int, str]
) -> Iterator[Remark]:
    """`header` and `read` are numbers of rows, and `headings` are by position."""
    above = enumerate(sheet.rows[: header - 1], 1)
    # One cell alone is a title, and could never be a row to import.
    skipped = [number for number, line in above if sum(trim(cell) != "" for cell in line) > 1]
    for numbers, sentence in [
        (skipped, _("Rows above the column names are not read: %(rows)s.")),
        (
            [number for number in sheet.hidden_rows if number in read],
            _("Rows that are hidden or filtered away are read like the others: %(rows)s."),
        ),
        (
            [number for number in sheet.struck_rows if number in read],
            _("Rows with text that is struck out are read like the others: %(rows)s."),
        ),
    ]:
        if numbers:
            yield numbers[0], "", sentence % {"rows": _spans(numbers)}
    for position in sheet.hidden_columns:
        if position in headings:
            yield header, headings[position], _("This column is hidden, but is read all the same.")


def of_skipped(sheet: Sheet, spellings: Container[str]) -> Iterator[Remark]:
    filled = (
        (number, line)
        for number, line in enumerate(sheet.rows, 1)
        if any(trim(cell) != "" for cell in line)
    )
    if (first := next(filled, None)) and not _explains_columns(sheet, spellings):
        sentence = (
            _("The sheet “%(sheet)s” is hidden, and is not read.")
            if sheet.is_hidden
            else _("The sheet “%(sheet)s” is not read, since it has no row of column names.")
        )
        yield first[0], "", sentence % {"sheet": sheet.name}


def _explains_columns(sheet: Sheet, spellings: Container[str]) -> bool:
    """As the help in our template does, with a row for each."""
    rows = sheet.rows[1:]
    return len(rows) > 1 and all(line and fold(line[0]) in spellings for line in rows)


def _spans(numbers: Sequence[int]) -> str:
    runs = [list(run) for _gap, run in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
    spans = [
        f"{run[0][1]}\N{EN DASH}{run[-1][1]}" if len(run) > 1 else str(run[0][1]) for run in runs
    ]
    return ", ".join(spans[:MOST_SPANS] + ["…"] * (len(spans) > MOST_SPANS))
