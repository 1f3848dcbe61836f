"""From a file's bytes to sheets of cells, by way of a process with a cap on memory and time."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from flexreg.capped import calling
from flexreg.exchange.sheets.limits import MAX_BYTES
from flexreg.exchange.sheets.parsing import parse
from flexreg.refusals import Refusal


@dataclass(frozen=True)
class Sheet:
    name: str
    # Row 1 comes first. Cells of a workbook have types, and those of a text file are all text.
    rows: list[list[Any]]
    delimiter: str | None = None


def refuse_if_large(size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(_("The file is larger than 20 MB. Split it into several."))


def open_sheets(content: bytes, spellings: Iterable[str]) -> list[Sheet]:
    """The known `spellings` of column names tell a text file's delimiter."""
    refuse_if_large(len(content))
    advice = _("Copy the table to a new workbook, or split it into several.")
    sheets: list[Sheet] = []
    for part in calling.run(parse, content, list(spellings), advice=advice):
        if isinstance(part, dict):
            sheets.append(Sheet(part["name"], [], part["delimiter"]))
        else:
            sheets[-1].rows.extend(part)
    return sheets
