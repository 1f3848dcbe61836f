"""From a file's bytes to sheets of cells, by way of a process with a cap on memory and time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from flexreg.capped import calling
from flexreg.exchange.sheets.limits import MAX_BYTES, SMALL_BYTES, SMALL_FILE_MEGABYTES
from flexreg.exchange.sheets.parsing import parse
from flexreg.refusals import Refusal


@dataclass(frozen=True)
class Sheet:
    name: str = ""
    # Row 1 comes first. Cells of a workbook have types, and those of a text file are all text.
    rows: list[list[Any]] = field(default_factory=list)
    delimiter: str | None = None
    is_hidden: bool = False
    counts_from_1904: bool = False
    # Rows count from 1, and columns from 0.
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()
    struck_rows: Sequence[int] = ()


@dataclass(frozen=True, slots=True)
class Formatted:
    """A cell whose number format may show something other than its value."""

    value: str | float
    code: str

    def __str__(self) -> str:
        return str(self.value)


@dataclass(frozen=True, slots=True)
class Merged:
    """A cell that reaches over `width` columns. The others are given as empty."""

    value: Any
    width: int

    def __str__(self) -> str:
        return str(self.value)


@dataclass(frozen=True, slots=True)
class Broken:
    """An error, or a formula whose result was not saved."""

    is_uncalculated: bool

    def __str__(self) -> str:
        return "#"


_KINDS = {"formatted": Formatted, "merged": Merged, "broken": Broken}


def refuse_if_large(size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(_("The file is larger than 20 MB. Split it into several."))


def open_sheets(content: bytes, spellings: Iterable[str]) -> list[Sheet]:
    """The known `spellings` of column names tell a text file's delimiter."""
    refuse_if_large(len(content))
    advice = _("Copy the table to a new workbook, or split it into several.")
    sheets: list[Sheet] = []
    caps = calling.Caps(SMALL_FILE_MEGABYTES) if len(content) < SMALL_BYTES else calling.Caps()
    for part in calling.run(parse, content, list(spellings), advice=advice, caps=caps):
        if isinstance(part, dict):
            sheets.append(Sheet(**part))
            continue
        for row in part:
            if list in map(type, row):
                row[:] = map(_cell, row)
        sheets[-1].rows.extend(part)
    return sheets


def _cell(given: Any) -> Any:
    return _KINDS[given[0]](*map(_cell, given[1:])) if type(given) is list else given
