"""Reading a text file, in the capped child: its delimiter and its rows."""

import csv
import io
import re
from collections.abc import Container, Iterator

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _
from flexreg.exchange.sheets.headings import count_known
from flexreg.exchange.sheets.limits import (
    HEADER_DEPTH,
    MAX_CELL_LENGTH,
    MAX_LINES,
    MAX_TEXT_COLUMNS,
    too_many_rows,
)

DELIMITERS = ",;\t|"


def delimiter_of(text: str, spellings: Container[str]) -> str:
    """The one that gives a row with the most known column names."""
    lines = text[:100_000].splitlines()[:HEADER_DEPTH]

    def score(delimiter: str) -> int:
        return max((count_known(line.split(delimiter), spellings) for line in lines), default=0)

    return max(DELIMITERS, key=score)


def rows(text: str, delimiter: str) -> Iterator[list[str]]:
    csv.field_size_limit(MAX_CELL_LENGTH)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            if number > MAX_LINES:
                raise too_many_rows()
            if any(row[MAX_TEXT_COLUMNS:]):
                sentence = _(
                    "Row %(row)d has more than %(limit)d columns. Delete those you do not need."
                )
                raise Unreadable(sentence, row=number, limit=MAX_TEXT_COLUMNS)
            yield row[:MAX_TEXT_COLUMNS]
        # A quote that is never closed would swallow every row after it, and leave no trace.
        unpadded = io.StringIO(_without_padding(text, delimiter), newline="")
        for _row in csv.reader(unpadded, reader.dialect, strict=True):
            pass
    except csv.Error as error:
        if "field limit" in str(error):
            sentence = _(
                "Row %(row)d has a cell of more than %(limit)d characters. "
                "Shorten it, or look for a stray double quote."
            )
            raise Unreadable(sentence, row=number + 1, limit=MAX_CELL_LENGTH) from error
        sentence = _("The file is not well-formed CSV (%(cause)s). Look for a stray double quote.")
        raise Unreadable(sentence, cause=str(error)) from error


def _without_padding(text: str, delimiter: str) -> str:
    """Spaces after a closing quote are harmless, though a strict reader refuses them."""
    return re.sub(rf'"[ \xa0]+(?=[{delimiter}\r\n]|\Z)', '"', text)
