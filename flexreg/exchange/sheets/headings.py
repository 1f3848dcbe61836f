"""Recognising a column's name, however it is spelt."""

import re
import unicodedata
from collections.abc import Container, Iterable
from typing import Any

# What other systems call a column, by our English name for it.
ALIASES = {
    "Accounting point": [
        *("Accounting point ID", "Metering point", "Metering point ID", "GSRN", "MPID"),
        *("Målepunkt-ID", "Målepunktnummer", "Målepunktnr", "Målepunkts-ID"),
    ],
    "Organisation number": ["Organization number", "Org.nr."],
}

_TWO_LETTERS = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa"})
_ONE_LETTER = str.maketrans({"æ": "ae", "ø": "o", "å": "a"})


def fold(name: Any) -> str:
    """A column's name or a choice, without its case, spaces and punctuation."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", str(name)).casefold())


def spellings_of(names: Iterable[str]) -> set[str]:
    """Folded, and also as they are written without Norwegian letters."""
    folded = {fold(name) for name in names}
    return folded | {name.translate(way) for name in folded for way in (_TWO_LETTERS, _ONE_LETTER)}


def count_known(line: Iterable[Any], spellings: Container[str]) -> int:
    return len({name for cell in line if cell != "" and (name := fold(cell)) in spellings})
