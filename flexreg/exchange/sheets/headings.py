"""Recognising a column's name, however it is spelt."""

import re
import unicodedata
from collections.abc import Container, Iterable
from typing import Any


def fold(name: Any) -> str:
    """A column's name or a choice, without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", str(name)).casefold())


def count_known(line: Iterable[Any], spellings: Container[str]) -> int:
    return sum(cell != "" and fold(cell) in spellings for cell in line)
