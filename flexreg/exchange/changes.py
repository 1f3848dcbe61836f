"""The list of what an import changes, which stays small however long the file is."""

import base64
import heapq
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import get_language

from flexreg.exchange.sheets.retelling import retold

# Erasures have this much room of their own, so that other changes never crowd them out.
MOST_LISTED = 1000
PAGE = 2000


class Change(NamedTuple):
    """Values are text in the API's forms. A whole new record has no field."""

    row: int
    unit: str
    field: str
    before: str | None
    after: str | None
    sentence: str = ""

    @property
    def is_erasure(self) -> bool:
        return self.before is not None and self.after is None


@dataclass
class Changes:
    """The first changes as they are, and the rest packed."""

    listed: list[Change] = field(default_factory=list)
    count: int = 0
    # How many values each field loses, listed or not.
    erased: dict[str, int] = field(default_factory=dict)
    # Of the sentences. `first` and `every` give them in the reader's.
    language: str = field(default_factory=get_language)
    _waiting: list[Change] = field(default_factory=list)
    _pages: list[str] = field(default_factory=list)

    def add(self, change: Change) -> None:
        self.count += 1
        if change.is_erasure:
            self.erased[change.field] = self.erased.get(change.field, 0) + 1
        erasures = sum(self.erased.values())
        if (erasures if change.is_erasure else self.count - erasures) <= MOST_LISTED:
            self.listed.append(change)
            return
        self._waiting.append(change)
        if len(self._waiting) == PAGE:
            packed = zlib.compress(json.dumps(self._waiting).encode())
            self._pages.append(base64.b64encode(packed).decode())
            self._waiting = []

    @property
    def erasures(self) -> list[tuple[str, int]]:
        return sorted(self.erased.items())

    def first(self) -> list[Change]:
        return (
            self.listed if self.language == get_language() else list(map(self._retold, self.listed))
        )

    def every(self) -> Iterator[Change]:
        """In the order of the rows."""
        changes = heapq.merge(self.listed, self._unlisted(), key=lambda change: change.row)
        return map(self._retold, changes)

    def _retold(self, change: Change) -> Change:
        return change._replace(sentence=change.sentence and retold(change.sentence, self.language))

    def _unlisted(self) -> Iterator[Change]:
        for page in self._pages:
            yield from map(Change._make, json.loads(zlib.decompress(base64.b64decode(page))))
        yield from self._waiting

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Changes":
        lists: dict[str, Any] = {
            name: [Change._make(each) for each in stored.get(name, ())]
            for name in ("listed", "_waiting")
        }
        return cls(**stored | lists)
