"""What an import did, or would do."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, ClassVar

from django.db import connection, transaction
from django.utils.translation import get_language

from flexreg.actions import together
from flexreg.actions.waiting import giving_way
from flexreg.exchange.changes import Changes
from flexreg.exchange.sheets.retelling import retold
from flexreg.exchange.sheets.table import Column, Problem, Row, Table, naming_ignored
from flexreg.metrics.refused import count_rule

# Is told how many rows are done.
Progress = Callable[[int], object]


@dataclass
class Incoming:
    """A row on its way in, and what has become of it."""

    columns: ClassVar[Mapping[str, Column]]

    row: Row
    is_created: bool = False
    is_changed: bool = False

    def __getitem__(self, key: str) -> Any:
        return self.row.values.get(key)

    def refuse(self, key: str | None, sentence: str, rule: str | None = None) -> None:
        if key not in self.row.headings:
            sentence = naming_ignored(sentence, self.row.ignored)
        self.row.refuse(self.heading(key), sentence, rule)

    def warn(self, key: str | None, sentence: str) -> None:
        """Say something that the person should know, and that does not stop the row."""
        self.row.warn(self.heading(key), sentence)

    def heading(self, key: str | None) -> str:
        """The file's own name for a column, or ours if the file lacks it."""
        column = self.columns.get(key or "")
        return self.row.headings.get(column.key, column.label) if column else ""


@dataclass(frozen=True)
class Preview:
    """What a check promises, and so what its confirmation is bound to."""

    # What the import takes from anyone, in `language`.
    lines: list[str]
    language: str
    # Digests: of the rows that it creates and changes, and of all that is promised.
    rows: str
    seal: str
    # Any later version of a record that it changes was recorded after this ISO time.
    made_at: str
    # If it replaces one that could not be kept: what had changed.
    differences: list[str] | None = None


@dataclass
class Report:
    """The counts are of rows. Nothing is stored if any is refused."""

    created: int = 0
    updated: int = 0
    unchanged: int = 0
    refused: int = 0
    # Only the staged party list loses what its file leaves out.
    removed: int = 0
    stored: bool = False
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    changes: Changes = field(default_factory=Changes)
    preview: Preview | None = None
    # Of its sentences. `in_readers_language` gives them in another.
    language: str = field(default_factory=get_language)

    @property
    def rows(self) -> int:
        return self.created + self.updated + self.unchanged + self.refused

    def in_readers_language(self) -> "Report":
        if self.language == get_language():
            return self
        tell = cache(partial(retold, language=self.language))
        problems, warnings = (
            [replace(each, sentence=tell(each.sentence)) for each in found]
            for found in (self.problems, self.warnings)
        )
        return replace(self, problems=problems, warnings=warnings, language=get_language())

    def count(self, incoming: Incoming) -> None:
        self.problems += incoming.row.problems
        self.warnings += incoming.row.warnings
        if incoming.row.problems:
            self.refused += 1
        elif incoming.is_created:
            self.created += 1
        elif incoming.is_changed:
            self.updated += 1
        else:
            self.unchanged += 1


@contextmanager
def all_or_nothing(tables: Sequence[Table], *, dry_run: bool) -> Iterator[Report]:
    """One transaction for a whole file, which stands only if the report has no refusal."""
    report = Report(
        warnings=[warning for table in tables for warning in table.warnings],
        ignored_columns=[name for table in tables for name in table.ignored],
    )
    with together(), giving_way(lambda: dry_run or report.refused > 0):
        # Deferred checks would queue up in the server's memory until the commit.
        connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE")
        yield report
        connection.cursor().execute("SET CONSTRAINTS ALL DEFERRED")
        for found in (report.problems, report.warnings):
            found.sort(key=lambda problem: (problem.sheet, problem.row))
        for rule in {problem.rule for problem in report.problems}:
            count_rule(rule)
        report.stored = not (dry_run or report.refused)
        transaction.set_rollback(not report.stored)
