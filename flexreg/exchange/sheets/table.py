"""Finding a table by its column names, and reading its rows into values."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from flexreg.exchange.sheets import cells
from flexreg.exchange.sheets.files import Sheet, open_sheets
from flexreg.exchange.sheets.headings import count_known, fold
from flexreg.exchange.sheets.limits import HEADER_DEPTH, MAX_ROWS, TOO_MANY_ROWS
from flexreg.models.values import UNSTORABLE
from flexreg.refusals import Refusal

# A row with fewer known names is taken for a title or a note.
LEAST_KNOWN_COLUMNS = 2


@dataclass(frozen=True)
class Column:
    """Its names are a file format, so they are not left to the translations."""

    key: str
    english: str
    norwegian: str
    read: cells.Read = cells.text
    help: Any = ""
    example: str = ""
    # Our own exports hide it, so nobody is warned that it is hidden.
    is_hidden: bool = False

    @property
    def label(self) -> str:
        return self.norwegian if get_language() == "nb" else self.english

    @property
    def spellings(self) -> set[str]:
        """With and without the unit in brackets, but never with another unit."""
        names = (self.english, self.norwegian)
        return {fold(each) for name in names for each in (self.key, name, name.split("(")[0])}


@dataclass(frozen=True)
class Problem:
    """Why a row is refused, or a warning. `row` is the number that a spreadsheet program shows."""

    row: int
    column: str
    sentence: str
    rule: str | None = None
    # Named only when the file has several tables.
    sheet: str = ""

    @property
    def place(self) -> str:
        return f"{self.sheet} {self.row}".strip()


@dataclass
class Row:
    number: int
    sheet: str = ""
    # By key, for each column that the file has. None is an empty cell.
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def refuse(self, column: str, sentence: str, rule: str | None = None) -> None:
        self.problems.append(self._about(column, sentence, rule))

    def warn(self, column: str, sentence: str) -> None:
        self.warnings.append(self._about(column, sentence))

    def _about(self, column: str, sentence: str, rule: str | None = None) -> Problem:
        # It may quote the cell, and it will be stored and shown.
        shown = UNSTORABLE.sub("?", textwrap.shorten(sentence, 500))
        return Problem(self.number, column, shown, rule, self.sheet)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_index: int
    # By position in the sheet.
    columns: dict[int, Column]
    is_alone: bool = True

    @property
    def keys(self) -> set[str]:
        return {column.key for column in self.columns.values()}

    @property
    def ignored(self) -> list[str]:
        """The names of the columns that we do not know, which the person must be shown."""
        return [
            UNSTORABLE.sub("?", str(name))[:100]
            for at, name in enumerate(self._header)
            if name != "" and at not in self.columns
        ]

    def __len__(self) -> int:
        return len(self._filled)

    def __iter__(self) -> Iterator[Row]:
        numeric = [at for at, column in self.columns.items() if column.read is cells.number]
        written = (
            cells.trim(line[at]) for _n, line in self._filled for at in numeric if at < len(line)
        )
        habits = cells.Habits(
            self.sheet.delimiter is None, cells.decimal_mark(written, self.sheet.delimiter)
        )
        ((usual_width, _count),) = Counter(len(line) for _n, line in self._filled).most_common(1)
        for number, line in self._filled:
            yield self._read(number, [cells.trim(cell) for cell in line], habits, usual_width)

    @cached_property
    def _header(self) -> list[Any]:
        return [cells.trim(cell) for cell in self.sheet.rows[self.header_index]]

    @cached_property
    def _filled(self) -> list[tuple[int, list[Any]]]:
        header = self.sheet.rows[self.header_index]
        numbered = enumerate(self.sheet.rows[self.header_index + 1 :], self.header_index + 2)
        return [
            (number, line)
            for number, line in numbered
            if line != header and any(cells.trim(cell) != "" for cell in line)
        ]

    def _read(self, number: int, line: list[Any], habits: cells.Habits, usual_width: int) -> Row:
        row, width = Row(number, "" if self.is_alone else self.sheet.name), len(self._header)
        unnamed = (cell for at, cell in enumerate(line) if at >= width or self._header[at] == "")
        if any(cell != "" for cell in unnamed) or len(line) > max(width, usual_width):
            sentence = _(
                "This row has a cell under no column name. In CSV, put double quotes round "
                "a value that holds the separator."
            )
            row.refuse("", sentence)
        elif len(line) < min(width, usual_width):
            sentence = _("This row has fewer cells than the others. It may have been cut short.")
            row.refuse("", sentence)
        for at, column in self.columns.items() if not row.problems else ():
            cell = line[at] if at < len(line) else ""
            try:
                row.values[column.key] = None if cell == "" else column.read(cell, habits)
            except ValueError as error:
                row.refuse(column.label, str(error))
        return row


def find_tables(content: bytes, columns: Sequence[Column]) -> list[Table]:
    """The table of each sheet that has a header with some of these columns."""
    known = {spelling: column for column in columns for spelling in column.spellings}
    tables = []
    for sheet in open_sheets(content, known):
        scores = [count_known(line, known) for line in sheet.rows[:HEADER_DEPTH]]
        if max(scores, default=0) >= LEAST_KNOWN_COLUMNS:
            tables.append(_table(sheet, scores.index(max(scores)), known))
    if not tables:
        names = ", ".join(column.label for column in columns)
        raise Refusal(
            _("The file has no row of column names. We know these: %(names)s.") % {"names": names}
        )
    if sum(map(len, tables)) > MAX_ROWS:
        raise Refusal(_(TOO_MANY_ROWS) % {"limit": MAX_ROWS})
    if not any(tables):
        raise Refusal(_("The file has no rows under its column names."))
    filled = [table for table in tables if table]
    return filled if len(filled) == 1 else [replace(table, is_alone=False) for table in filled]


def find_table(content: bytes, columns: Sequence[Column]) -> Table:
    first, *others = find_tables(content, columns)
    if others:
        names = ", ".join(table.sheet.name for table in (first, *others))
        raise Refusal(
            _("Several sheets have rows (%(names)s). Keep them in one.") % {"names": names}
        )
    return first


def _table(sheet: Sheet, header_index: int, known: dict[str, Column]) -> Table:
    columns: dict[int, Column] = {}
    for position, name in enumerate(sheet.rows[header_index]):
        if column := known.get(fold(name)):
            if column in columns.values():
                raise Refusal(_("The column “%(name)s” is there twice.") % {"name": column.label})
            columns[position] = column
    return Table(sheet, header_index, columns)
