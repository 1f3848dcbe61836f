"""Pages of a list: `limit`, `offset`, the `Range` header and `Content-Range`."""

import re
from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.api.preferences import prefers
from flexreg.refusals import Refusal

DEFAULT_LIMIT = 200
MAX_LIMIT = 10_000
# Beyond any table, and still something that PostgreSQL can add a limit to.
MAX_OFFSET = 2**62

_RANGE = re.compile(r"(?:items=)?(?P<first>[0-9]{1,30})-(?P<last>[0-9]{1,30})?")


def _number(request: Request, name: str, default: int, most: int) -> int:
    text = request.query_params.get(name, "")
    if text and not re.fullmatch(r"[0-9]{1,30}", text):
        raise Refusal(f"{name} must be a whole number, 0 or more.", field=name)
    return min(int(text), most) if text else default


def limit_of(request: Request) -> int:
    return _number(request, "limit", DEFAULT_LIMIT, MAX_LIMIT)


def _unsatisfiable(sentence: str) -> Refusal:
    return Refusal(sentence, status=HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)


class Window(BasePagination):
    start = 0
    total: int | None = None

    def paginate_queryset(self, queryset: QuerySet[Any], request: Request, view: Any = None) -> Any:
        self.start = _number(request, "offset", 0, MAX_OFFSET)
        end = self.start + limit_of(request)
        # One that cannot be read is ignored, as HTTP says.
        if asked := _RANGE.fullmatch(request.META.get("HTTP_RANGE", "").replace(" ", "")):
            first = int(asked["first"])
            if asked["last"] and int(asked["last"]) < first:
                raise _unsatisfiable("The Range ends before it starts.")
            self.start = max(self.start, min(first, MAX_OFFSET))
            end = end if request.query_params.get("limit") else self.start + MAX_LIMIT
            end = min(end, int(asked["last"]) + 1) if asked["last"] else end
        if any(prefers(request, f"count={kind}") for kind in ("exact", "planned", "estimated")):
            self.total = queryset.count()
            if self.start > self.total:
                raise _unsatisfiable(
                    f"The page starts at {self.start}, past all {self.total} rows."
                )
        return queryset[self.start : max(self.start, end)]

    def get_paginated_response(self, data: Any) -> Response:
        rows = f"{self.start}-{self.start + len(data) - 1}" if data else "*"
        total = "*" if self.total is None else self.total
        is_partial = self.total is not None and len(data) < self.total
        status = HTTPStatus.PARTIAL_CONTENT if is_partial else HTTPStatus.OK
        return Response(data, status, headers={"Content-Range": f"{rows}/{total}"})
