"""Searching a list by number, identifier or a part of a name."""

import re
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from flexreg.models.values import UNSTORABLE

ROW_NUMBER = re.compile("[0-9]{1,18}")
UUID_OR_GSRN = re.compile("[0-9]{18}|[0-9a-f-]{36}")


def search(rows: QuerySet[Any], paths: Sequence[str], typed: str) -> QuerySet[Any]:
    """A path matches a part of its text, unless it ends in `__exact`."""
    text = UNSTORABLE.sub("", typed).strip()
    if not text:
        return rows
    whole = {path: text.lower() for path in paths if path.endswith("__exact")}
    if whole and UUID_OR_GSRN.fullmatch(text.lower()):
        # These have indexes, where a part of a name means reading the whole table.
        identified = _matching_any(rows, whole)
        if identified.exists():
            return identified
    parts = {f"{path}__icontains": text for path in paths if path not in whole}
    number = {"id": text} if ROW_NUMBER.fullmatch(text) else {}
    return _matching_any(rows, whole | parts | number)


def _matching_any(rows: QuerySet[Any], lookups: dict[str, str]) -> QuerySet[Any]:
    """A union, since an OR across joins would join every row before it tested any."""
    if not lookups:
        return rows.none()
    first, *others = (
        rows.order_by().filter(**{lookup: value}).values("id") for lookup, value in lookups.items()
    )
    return rows.filter(id__in=first.union(*others, all=True) if others else first)
