"""Finding a table by its column names, and reading its rows into values."""

import textwrap
from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from flexreg.exchange.sheets import cells, formats, unseen
from flexreg.exchange.sheets.files import Broken, Formatted, Merged, Sheet, open_sheets
from flexreg.exchange.sheets.habits import marks_in
from flexreg.exchange.sheets.headings import ALIASES, count_known, fold, spellings_of
from flexreg.exchange.sheets.limits import HEADER_DEPTH, MAX_ROWS, TOO_MANY_ROWS
from flexreg.exchange.sheets.survey import letters_of
from flexreg.models.values import UNSTORABLE
from flexreg.reading.numbers import unit_in
from flexreg.refusals import Refusal

# A row with fewer known names is taken for a title or a note.
LEAST_KNOWN_COLUMNS = 2
MOST_NAMED = 10


@dataclass(frozen=True)
class Column:
    """Its names are a file format, so they are not left to the translations."""

    key: str
    english: str
    norwegian: str
    read: cells.Read = cells.text
    help: Any = ""
    example: str = ""
    # It is our own bookkeeping, so nobody is warned that it is hidden.
    is_hidden: bool = False
    # Gives a warning about a value that is taken all the same.
    doubt: Callable[[Any], str | None] | None = None

    @property
    def label(self) -> str:
        return self.norwegian if get_language() == "nb" else self.english

    @property
    def spellings(self) -> set[str]:
        """With and without the unit in brackets, but never with another unit."""
        names = (self.english, self.norwegian)
        return spellings_of([self.key, *names, *(name.split("(")[0] for name in names)])

    @property
    def aliases(self) -> set[str]:
        """Other systems' names, which count only in a file that has none of ours for it."""
        return spellings_of(ALIASES.get(self.english, ()))


@dataclass(frozen=True)
class Problem:
    """Why a row is refused, or a warning. `row` is the number that a spreadsheet program shows."""

    row: int
    column: str
    sentence: str
    rule: str | None = None
    # Only a workbook has sheets.
    sheet: str = ""


@dataclass
class Row:
    number: int
    sheet: str = ""
    # By key, for each column that the file has. None is an empty cell.
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # The file's own names: by key for the columns that are read, and those of the rest.
    headings: Mapping[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    # The keys of the cells that say "none" outright, as a last day in the year 9999 does.
    stated_empty: tuple[str, ...] = ()

    def refuse(self, column: str, sentence: str, rule: str | None = None) -> None:
        self.problems.append(Problem(self.number, column, _storable(sentence), rule, self.sheet))

    def warn(self, column: str, sentence: str) -> None:
        self.warnings.append(Problem(self.number, column, _storable(sentence), sheet=self.sheet))


def _storable(sentence: str) -> str:
    """It may quote a cell, and it will be stored and shown."""
    is_long = len(sentence) > 500
    return UNSTORABLE.sub("?", textwrap.shorten(sentence, 500) if is_long else sentence)


def naming_ignored(sentence: str, ignored: Sequence[str]) -> str:
    """A column that is missing is often there under a name that we do not know."""
    if not ignored:
        return sentence
    names = ", ".join([*ignored[:MOST_NAMED], *["…"] * (len(ignored) > MOST_NAMED)])
    named = _("These columns are unknown, and are ignored: %(ignored)s.") % {"ignored": names}
    return f"{sentence} {named}"


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_index: int
    # By position in the sheet.
    columns: dict[int, Column]
    # Warnings about the sheets that are not read, which the file's first table carries.
    skipped: Sequence[Problem] = ()

    @property
    def keys(self) -> set[str]:
        return {column.key for column in self.columns.values()}

    @cached_property
    def headings(self) -> dict[str, str]:
        return {column.key: self._header[at] for at, column in self.columns.items()}

    @cached_property
    def ignored(self) -> list[str]:
        """The names of the columns that we do not know, which the person must be shown."""
        return [name for at, name in enumerate(self._header) if name and at not in self.columns]

    @property
    def warnings(self) -> list[Problem]:
        """About the table as a whole."""
        shown = {at: self._header[at] for at, each in self.columns.items() if not each.is_hidden}
        read, header = {number for number, _line in self._filled}, self.header_index + 1
        remarks = list(unseen.in_table(self.sheet, header, read, shown))
        for at in range(self._first_named):
            if any(cells.trim(line[at]) != "" for _number, line in self._filled if at < len(line)):
                sentence = _("Column %(letter)s has no name, and is not read.")
                remarks.append((header, "", sentence % {"letter": letters_of(at)}))
        return [*(Problem(*remark, sheet=self.sheet.name) for remark in remarks), *self.skipped]

    def only(self, keys: Container[str]) -> "Table":
        """With its other columns among the ignored."""
        kept = {at: column for at, column in self.columns.items() if column.key in keys}
        return self if kept == self.columns else replace(self, columns=kept)

    def __len__(self) -> int:
        return len(self._filled)

    def __iter__(self) -> Iterator[Row]:
        habits = self._habits()
        ((usual_width, _count),) = Counter(len(line) for _n, line in self._filled).most_common(1)
        for number, cells_of_row in self._filled:
            row = Row(number, self.sheet.name, headings=self.headings, ignored=self.ignored)
            line = [cells.trim(cell) for cell in cells_of_row]
            if Merged in map(type, line):
                self._unmerge(row, line)
            self._check_shape(row, line, usual_width)
            if not row.problems:
                self._read(row, line, habits)
            yield row

    @cached_property
    def _header(self) -> list[str]:
        return [_heading(cell) for cell in self.sheet.rows[self.header_index]]

    @cached_property
    def _first_named(self) -> int:
        return next(at for at, name in enumerate(self._header) if name)

    @cached_property
    def _filled(self) -> list[tuple[int, list[Any]]]:
        header = self.sheet.rows[self.header_index]
        numbered = enumerate(self.sheet.rows[self.header_index + 1 :], self.header_index + 2)
        return [
            (number, line)
            for number, line in numbered
            if line != header and any(cells.trim(cell) != "" for cell in line)
        ]

    def _cells_read_by(self, *readers: cells.Read) -> Iterator[str]:
        places = [at for at, column in self.columns.items() if column.read in readers]
        found = (line[at] for _number, line in self._filled for at in places if at < len(line))
        return (cell for cell in found if type(cell) is str)

    def _habits(self) -> dict[int, cells.Habits]:
        is_norwegian = any(
            fold(self._header[at]) not in spellings_of([column.key, column.english])
            and fold(self._header[at]) in spellings_of([column.norwegian])
            for at, column in self.columns.items()
        )
        numbers = set(self._cells_read_by(cells.number, cells.whole_number))
        of_file = cells.Habits(
            is_workbook=self.sheet.delimiter is None,
            marks=marks_in(numbers, self.sheet.delimiter, "nb" if is_norwegian else "en"),
            counts_from_1904=self.sheet.counts_from_1904,
            keeps_long_numbers=cells.keeps_long_numbers(self._cells_read_by(cells.gsrn)),
        )
        return {
            at: replace(
                of_file,
                unit=unit_in(column.english),
                api_name=self._header[at] if fold(self._header[at]) == fold(column.key) else "",
            )
            for at, column in self.columns.items()
        }

    def _unmerge(self, row: Row, line: list[Any]) -> None:
        """A cell that is merged sideways belongs to the one named column that it lies under."""
        for left, cell in [(at, cell) for at, cell in enumerate(line) if type(cell) is Merged]:
            named = [at for at, name in enumerate(self._header) if name]
            named = [at for at in named if left <= at < left + cell.width]
            line[left] = ""
            if len(named) > 1 and (known := [at for at in named if at in self.columns]):
                sentence = _("This cell is merged across several columns. Unmerge it.")
                row.refuse(self._header[known[0]], sentence)
            else:
                line[named[0] if named else left] = cells.trim(cell.value)

    def _check_shape(self, row: Row, line: list[Any], usual_width: int) -> None:
        width = len(self._header)
        unnamed = [
            at
            for at, cell in enumerate(line)
            if cell != "" and at > self._first_named and (at >= width or not self._header[at])
        ]
        if unnamed and self.sheet.delimiter is None:
            sentence = _("Cell %(cell)s is under no column name. Name its column, or empty it.")
            row.refuse("", sentence % {"cell": f"{letters_of(unnamed[0])}{row.number}"})
        elif unnamed or len(line) > max(width, usual_width):
            sentence = _(
                "This row has a cell under no column name. In CSV, put double quotes round "
                "a value that holds the separator."
            )
            row.refuse("", sentence)
        elif len(line) < min(width, usual_width):
            sentence = _("This row has fewer cells than the others. It may have been cut short.")
            row.refuse("", sentence)

    def _read(self, row: Row, line: list[Any], habits: Mapping[int, cells.Habits]) -> None:
        for at, column in self.columns.items():
            cell = line[at] if at < len(line) else ""
            if type(cell) is Broken:
                place = {"cell": f"{letters_of(at)}{row.number}", "sheet": row.sheet}
                row.refuse(self._header[at], _why_broken(cell) % place)
                continue
            try:
                cell = _as_shown(cell)
                value = row.values[column.key] = (
                    None if cell == "" else column.read(cell, habits[at])
                )
            except ValueError as error:
                row.refuse(self._header[at], str(error))
                continue
            if value is None and cell != "":
                row.stated_empty += (column.key,)
            if column.doubt and value and (sentence := column.doubt(value)):
                row.warn(self._header[at], sentence)


def _heading(cell: Any) -> str:
    return UNSTORABLE.sub("?", " ".join(cells.trim(str(cell)).split()))[:100]


def _why_broken(cell: Broken) -> str:
    if cell.is_uncalculated:
        return _(
            "Cell %(cell)s of “%(sheet)s” has a formula with no saved result. "
            "Open the workbook, and save it again."
        )
    return _("Cell %(cell)s of “%(sheet)s” holds an error, such as #N/A. Mend it, or empty it.")


def _as_shown(cell: Any) -> Any:
    if type(cell) is Formatted and isinstance(cell.value, str):
        shown = cells.trim(formats.of_text(cell.value, cell.code))
        if not shown and cells.trim(cell.value):
            raise cells.hidden_by_format()
        return shown
    return cell


def find_tables(content: bytes, columns: Sequence[Column]) -> list[Table]:
    """The table of each visible sheet that has a header with some of these columns."""
    known = {name: column for column in columns for name in column.spellings | column.aliases}
    sheets = open_sheets(content, known)
    tables: list[Table] = []
    skipped: list[Problem] = []
    for sheet in sheets:
        scores = [count_known(line, known) for line in sheet.rows[:HEADER_DEPTH]]
        if max(scores, default=0) >= LEAST_KNOWN_COLUMNS and not sheet.is_hidden:
            tables.append(_table(sheet, scores.index(max(scores)), known))
        else:
            skipped += [
                Problem(*remark, sheet=sheet.name) for remark in unseen.of_skipped(sheet, known)
            ]
    if not any(tables):
        sentence = (
            _("The file has no rows under its column names.")
            if tables
            else _no_header(sheets, columns, known)
        )
        others = [each.sentence for each in skipped[:MOST_NAMED] if len(sheets) > 1]
        raise Refusal(" ".join([sentence, *others]))
    if sum(map(len, tables)) > MAX_ROWS:
        raise Refusal(_(TOO_MANY_ROWS) % {"limit": MAX_ROWS})
    first, *others_filled = (table for table in tables if table)
    return [replace(first, skipped=skipped) if skipped else first, *others_filled]


def find_table(content: bytes, columns: Sequence[Column]) -> Table:
    first, *others = find_tables(content, columns)
    if others:
        names = ", ".join(table.sheet.name for table in (first, *others))
        raise Refusal(
            _("Several sheets have rows (%(names)s). Keep them in one.") % {"names": names}
        )
    return first


def _no_header(sheets: list[Sheet], columns: Sequence[Column], known: Container[str]) -> str:
    names = ", ".join(column.label for column in columns if not column.is_hidden)
    sentence = _("The file has no row of column names. We know these: %(names)s.")
    lines = [line for sheet in sheets if not sheet.is_hidden for line in sheet.rows[:HEADER_DEPTH]]
    likeliest = max(
        lines, key=lambda line: (count_known(line, known), len(line) - line.count("")), default=[]
    )
    # With a cell that starts with a digit, it is a row of data, which may hold a national id.
    unknown = [name for name in map(_heading, likeliest) if name and fold(name) not in known]
    is_data = any(name.lstrip("'")[:1].isdigit() for name in unknown)
    return naming_ignored(sentence % {"names": names}, () if is_data else unknown)


def _table(sheet: Sheet, header_index: int, known: dict[str, Column]) -> Table:
    header = sheet.rows[header_index]
    found = {at: known[name] for at, name in enumerate(map(fold, header)) if name in known}
    ours = {at for at, column in found.items() if fold(header[at]) in column.spellings}
    places: dict[str, int] = {}
    for at in sorted(found, key=lambda at: at not in ours):
        first = places.setdefault(found[at].key, at)
        if first != at and (at in ours or first not in ours):
            sentence = _("The same column is there twice, as “%(first)s” and “%(second)s”.")
            words = {"first": _heading(header[first]), "second": _heading(header[at])}
            where = f"{sheet.name}: " if sheet.name else ""
            raise Refusal(where + sentence % words)
    return Table(sheet, header_index, {at: found[at] for at in sorted(places.values())})
