"""`after` on the list of events, which pages by a cursor in place of an offset."""

from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from rest_framework.request import Request

from flexreg.api.openapi.extras import FollowingSchema
from flexreg.api.paging import limit_of
from flexreg.api.reading import Row
from flexreg.api.views import RecordViewSet
from flexreg.models import Event
from flexreg.refusals import Refusal
from flexreg.reports.following import cursor_now, follow, read_cursor


class Follows(RecordViewSet):
    schema = FollowingSchema()

    def list(self, request: Request) -> HttpResponseBase:
        if "after" not in request.query_params:
            return super().list(request)
        after, limit = _after(request), limit_of(request)
        self.reading.parameters.add("after")
        # A bad query is refused even when nothing is new.
        self.filter_queryset(self.resource.with_fields(self.actor, Event.objects.none()))
        rows: Any
        if after == "now":
            rows, cursor = [], cursor_now()
        else:
            rows, cursor = follow(self._events, read_cursor(after), limit, self._by_id)
        page = self.in_asked_format(self.get_paginated_response(rows))
        page["Next-Cursor"] = str(cursor)
        return page

    def _events(self) -> QuerySet[Any]:
        return self.filter_queryset(self.get_queryset())

    def _by_id(self, events: QuerySet[Any]) -> dict[int, Row]:
        self.claim_if_long(events)
        return {row.pop(None): row for row in self.reading.answer(events, also={None: "id"})}


def _after(request: Request) -> str:
    after, *more = request.query_params.getlist("after")
    if more:
        raise Refusal("Give after once.", field="after")
    for name in ("order", "offset"):
        if name in request.query_params:
            raise Refusal(f"The cursor sets the order and the start. Leave out {name}.", field=name)
    if "Range" in request.headers:
        raise Refusal("The cursor sets the start. Send limit in place of Range.", field="Range")
    return after
