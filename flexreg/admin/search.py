"""Searching a list by number, identifier or a part of a name."""

import re
from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet

from flexreg.models.values import UNSTORABLE
from flexreg.reading.texts import compact, tidy

ROW_NUMBER = re.compile("[0-9]{1,18}")
UUID_OR_GSRN = re.compile("[0-9]{18}|[0-9a-f-]{36}")
GROUPED_ID = re.compile("(?:[0-9] ?){9,18}")
MANY = 1000


def search(rows: QuerySet[Any], paths: Sequence[str], typed: str) -> QuerySet[Any]:
    """A path matches a part of its text, unless it ends in `__exact`."""
    text = tidy(UNSTORABLE.sub("", typed))
    if not text:
        return rows
    if GROUPED_ID.fullmatch(text):
        text = compact(text)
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
    tests = [_test(rows.model, lookup, value) for lookup, value in lookups.items()]
    return rows.filter(Q(*tests, _connector=Q.OR)) if tests else rows.none()


def _test(model: Any, lookup: str, value: str) -> Q:
    """An OR across a join joins every row before it tests any, so a few ids are fetched first."""
    name, _, rest = lookup.partition("__")
    if target := model._meta.get_field(name).related_model:
        ids = list(target.objects.filter(**{rest: value}).values_list("id", flat=True)[:MANY])
        if len(ids) < MANY:
            return Q(**{f"{name}__in": ids})
    return Q(**{lookup: value})
