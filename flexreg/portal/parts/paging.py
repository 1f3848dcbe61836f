"""One page of rows, for whatever can pile up: a list, a history, or a section of a record's page.

Only the rows that are given are ever read or counted, so a pager tells of no hidden row.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Union

from django.db.models import QuerySet
from django.http import QueryDict

PAGE_SIZE = 50
# For rows that share their page with other things.
SECTION_SIZE = 20
# The parameter of a page that is one list. A section's is its name, which is its anchor too.
WHOLE = "page"

# In an order that has no ties.
Ordered = Union["QuerySet[Any, Any]", Sequence[Any]]


@dataclass(frozen=True)
class Pager:
    """For `portal/parts/pager.html`. Its links keep the rest of the address."""

    query: QueryDict
    name: str
    number: int
    has_next: bool
    # Its links then say newer and older.
    is_by_age: bool = False
    # How many pages there are, if they have been counted.
    last: int | None = None

    @property
    def is_needed(self) -> bool:
        return self.has_next or self.number > 1

    @property
    def previous(self) -> str | None:
        return self._address(self.number - 1) if self.number > 1 else None

    @property
    def next(self) -> str | None:
        return self._address(self.number + 1) if self.has_next else None

    def _address(self, number: int) -> str:
        query = self.query.copy()
        query[self.name] = str(number)
        return f"?{query.urlencode()}" + ("" if self.name == WHOLE else f"#{self.name}")


@dataclass(frozen=True)
class Page:
    rows: list[Any]
    pager: Pager
    # The first row of the next page.
    following: Any = None


def asked_number(query: QueryDict, name: str = WHOLE) -> int:
    asked = query.get(name, "")
    return max(int(asked), 1) if re.fullmatch(r"[0-9]{1,9}", asked) else 1


def last_number(count: int, size: int) -> int:
    return max(1, -(-count // size))


def page_of(query: QueryDict, rows: Ordered, name: str = WHOLE, *, by_age: bool = False) -> Page:
    """The page that the address asks for, in one query. With `by_age`, give the newest first."""
    return pages_of(query, [rows], name, by_age=by_age)[0]


def pages_of(
    query: QueryDict, sources: Sequence[Ordered], name: str, *, by_age: bool = False
) -> list[Page]:
    """A page of each source under one pager, so that a flood of one kind hides no other."""
    size = PAGE_SIZE if name == WHOLE else SECTION_SIZE

    def cut(number: int) -> list[list[Any]]:
        return [list(rows[(number - 1) * size : number * size + 1]) for rows in sources]

    number = asked_number(query, name)
    found = cut(number)
    if number > 1 and not any(found):
        counts = (rows.count() if isinstance(rows, QuerySet) else len(rows) for rows in sources)
        number = last_number(max(counts), size)
        found = cut(number)
    pager = Pager(query, name, number, any(len(rows) > size for rows in found), by_age)
    return [Page(rows[:size], pager, rows[size] if len(rows) > size else None) for rows in found]
