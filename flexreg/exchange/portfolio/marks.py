"""The export mark: a cell that remembers what its row held when it was exported.

It is a short checksum of each cell, and needs no key and nothing stored. It grants nothing: whoever
makes one up can only choose which of their own cells count.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import product
from typing import Any
from zlib import crc32

from flexreg.reading.texts import tidy

# This order is a file format. Another needs another first letter, and a reader for both.
SLOTS = (
    "uuid",
    "name",
    "status",
    "regulation_direction",
    "maximum_available_capacity",
    "minimum_duration",
    "maximum_duration",
    "recovery_duration",
    "ramp_rate",
    "start_date",
    "resource_id",
    "resource",
    "details",
    "contract_id",
    "contract_reference",
    "valid_from",
    "valid_to",
    "group_id",
    "group",
    "grid_node_id",
    "grid_validation_status",
    "grid_validation_notes",
)
_FIRST_LETTER = "m"
_EMPTY = "0"
_PAIRS = ["".join(pair) for pair in product("abcdefghijklmnopqrstuvwxyz234567", repeat=2)]
_CHECKSUM = re.compile(rf"{_EMPTY}|[a-z2-7]{{4}}")


def as_text(value: Any) -> str | None:
    """One spelling for a value, whether it comes from a cell or from the register."""
    if isinstance(value, str):
        return tidy(value) or None
    if isinstance(value, Decimal):
        return f"{value.normalize():f}" if value else "0"
    return None if value is None else str(value)


def _letters(text: str) -> str:
    bits = crc32(text.encode(errors="replace"))
    return _PAIRS[bits & 1023] + _PAIRS[bits >> 10 & 1023]


@lru_cache(maxsize=1024)
def _checksum(value: Any) -> str:
    text = as_text(value)
    return _EMPTY if text is None else _letters(text)


def write_mark(values: Mapping[str, Any]) -> str:
    body = _FIRST_LETTER + "".join([_checksum(values.get(slot)) for slot in SLOTS])
    return body + _letters(body)


@dataclass(frozen=True)
class Mark:
    checksums: dict[str, str]

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Mark":
        return cls({slot: _checksum(values.get(slot)) for slot in SLOTS})

    @classmethod
    def read(cls, cell: str | None) -> "Mark | None":
        """None if the cell is empty or has been changed."""
        written = (cell or "").lower()
        body, check = written[:-4], written[-4:]
        if not body.startswith(_FIRST_LETTER) or _letters(body) != check:
            return None
        checksums = _CHECKSUM.findall(body, 1)
        return (
            cls(dict(zip(SLOTS, checksums, strict=True))) if len(checksums) == len(SLOTS) else None
        )

    def had(self, slot: str, value: Any) -> bool:
        return self.checksums[slot] == _checksum(value)
