"""The one viewset that serves every resource."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.urls import reverse
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from flexreg import actions
from flexreg.access import CREATE, DELETE, HISTORY, READ, UPDATE, require
from flexreg.api import versions
from flexreg.api.base import Endpoint
from flexreg.api.filters import QueryLanguage
from flexreg.api.openapi.operations import ResourceSchema
from flexreg.api.paging import Window
from flexreg.api.reading import Reading
from flexreg.api.rendering import read_object
from flexreg.api.resources import Resource
from flexreg.api.selection import Selection
from flexreg.api.serializers import read_values
from flexreg.api.tabular import as_csv, wants_csv
from flexreg.refusals import Refusal
from flexreg.web.errors import UnknownName

OPERATIONS = {"create": CREATE, "partial_update": UPDATE, "destroy": DELETE, "history": HISTORY}


class RoleMayOperate(BasePermission):
    """The caller's role and scopes allow the operation. Row policies come later."""

    def has_permission(self, request: Request, view: Any) -> bool:
        reading = HISTORY if view.resource.is_history else READ
        require(view.actor, OPERATIONS.get(view.action, reading), view.resource.model)
        return True


class ResourceViewSet(Endpoint, GenericViewSet):
    resource: Resource = None  # type: ignore[assignment]  # Each route gives its own.

    permission_classes = [RoleMayOperate]
    filter_backends = [QueryLanguage]
    pagination_class = Window
    schema = ResourceSchema()

    @property
    def wire_names(self) -> dict[str, str]:
        return self.resource.wire_names

    @cached_property
    def reading(self) -> Reading:
        return Reading(self.resource, self.actor, self.request.query_params)

    def get_queryset(self) -> QuerySet[Any]:
        return self.reading.rows()

    def list(self, request: Request) -> HttpResponseBase:
        rows: Any = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        page = self.get_paginated_response(self.reading.answer(rows))
        return as_csv(page, self.reading.keys) if wants_csv(request._request) else page

    def retrieve(self, request: Request, id: int) -> Response:
        with self._naming_missing_first(id):
            self._refuse_parameters_but(self.reading.parameters)
        version = self.resource.fields.get("recorded_at")
        also = {None: version.attribute} if version else {}
        for row in self.reading.answer(self._one(self.get_queryset(), id), also):
            return Response(row, headers=versions.tag_of(row.pop(None, None), row))
        raise actions.not_found(self.resource.model)

    def create(self, request: Request) -> Response:
        selection = self._selection()
        values = read_values(self.resource, self.actor, CREATE, read_object(request._request))
        record = actions.create(self.actor, self.resource.model, values)
        return _written(selection, record, HTTPStatus.CREATED)

    def partial_update(self, request: Request, id: int) -> Response:
        with self._naming_missing_first(id):
            selection = self._selection()
            values = read_values(self.resource, self.actor, UPDATE, read_object(request._request))
        model = self.resource.model
        record = actions.update(self.actor, model, id, values, seen_at=self._seen_at(id))
        return _written(selection, record, HTTPStatus.OK)

    def destroy(self, request: Request, id: int) -> Response:
        with self._naming_missing_first(id):
            self._selection()
            if read_object(request._request, optional=True):
                raise Refusal("A DELETE takes no body, or an empty object.")
        actions.delete(self.actor, self.resource.model, id, seen_at=self._seen_at(id))
        return Response(status=HTTPStatus.NO_CONTENT)

    def history(self, request: Request, id: int) -> HttpResponseRedirect:
        name = self.resource.name
        address = reverse(f"api:{name}_history-list")
        return HttpResponseRedirect(f"{address}?{name}_id=eq.{id}", preserve_request=True)

    def _selection(self) -> Selection:
        """The query of a write."""
        self._refuse_parameters_but({"select"})
        return Selection(self.resource, self.request.query_params.getlist("select"))

    def _refuse_parameters_but(self, known: set[str]) -> None:
        for name in self.request.query_params:
            if name not in known:
                raise UnknownName(f"This operation takes no parameter '{name}'.", field=name)

    def _one(self, rows: QuerySet[Any], id: int) -> QuerySet[Any]:
        return rows.filter(**{self.resource.fields["id"].attribute: id})

    def _seen_at(self, id: int) -> datetime | None:
        def current() -> Any:
            row = self._one(self.resource.rows(self.actor), id)
            return row.values_list("recorded_at", flat=True).first()

        return versions.seen_at(self.request, current)

    @contextmanager
    def _naming_missing_first(self, id: int) -> Iterator[None]:
        """A missing row is named before a bad request, which is the only time we need to look."""
        try:
            yield
        except Refusal:
            if not self._one(self.resource.rows(self.actor), id).exists():
                raise actions.not_found(self.resource.model) from None
            raise


def _written(selection: Selection, record: Any, status: HTTPStatus) -> Response:
    body = selection.of_record(record)
    return Response(body, status, headers=versions.tag_of(record.recorded_at))
