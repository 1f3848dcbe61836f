"""The operations that a resource's viewset is put together from."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from http import HTTPStatus
from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpResponseRedirect
from django.http.response import HttpResponseBase
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from flexreg import actions
from flexreg.access import CREATE, DELETE, HISTORY, READ, UPDATE, Actor, Operation, visible
from flexreg.actions import costly
from flexreg.api import etags
from flexreg.api.base import Endpoint
from flexreg.api.filters import QueryLanguage
from flexreg.api.openapi.operations import ResourceSchema
from flexreg.api.paging import Window
from flexreg.api.preferences import OBJECT, postgrest_type
from flexreg.api.reading import Reading
from flexreg.api.rendering import read_object
from flexreg.api.resources import Resource
from flexreg.api.safety import safe_to_automate
from flexreg.api.selection import Selection
from flexreg.api.tabular import as_csv, wants_csv
from flexreg.refusals import Refusal
from flexreg.web.errors import error_response

OPERATIONS = {"create": CREATE, "partial_update": UPDATE, "destroy": DELETE, "history": HISTORY}


class ListViewSet(Endpoint, GenericViewSet):
    """A list. It reads tuples, by the serializer's fields: instances would double a page's time."""

    resource: Resource = None  # type: ignore[assignment]  # Each route gives its own.

    filter_backends = [QueryLanguage]
    pagination_class = Window
    ordering: tuple[str, ...] = ("id",)
    schema = ResourceSchema()

    @staticmethod
    def rows(actor: Actor, resource: Resource) -> QuerySet[Any]:
        """What the actor reads of this resource, here or as an embed in another."""
        return visible(actor, resource.model)

    @property
    def model(self) -> type[Model]:  # type: ignore[override]
        return self.resource.model

    @property
    def operation(self) -> Operation:  # type: ignore[override]
        return OPERATIONS.get(self.action, HISTORY if self.resource.is_history else READ)

    @property
    def wire_names(self) -> dict[str, str]:
        return self.resource.wire_names

    @cached_property
    def reading(self) -> Reading:
        return Reading(self.resource, self.actor, self.request.query_params)

    def get_queryset(self) -> QuerySet[Any]:
        return self.reading.rows()

    def get_serializer_class(self) -> Any:
        """`serializer_class`, unless the edition replaces it or the route is that of history."""
        return self.resource.serializer

    def get_serializer_context(self) -> dict[str, Any]:
        return {"actor": self.actor}

    def list(self, request: Request) -> HttpResponseBase:
        rows: Any = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        self.claim_if_long(rows)
        return self.in_asked_format(self.get_paginated_response(self.reading.answer(rows)))

    def claim_if_long(self, page: QuerySet[Any]) -> None:
        if (page.query.high_mark or 0) - page.query.low_mark > costly.MANY_ROWS:
            costly.claim(self.actor, unless=lambda: costly.are_few(page))

    def in_asked_format(self, page: Response) -> HttpResponseBase:
        if postgrest_type(self.request) == OBJECT:
            return _as_object(page)
        return as_csv(page, self.reading.keys) if wants_csv(self.request._request) else page


class RecordViewSet(ListViewSet):
    """A list whose rows can also be read by id."""

    def retrieve(self, request: Request, id: int) -> Response:
        with self.naming_missing_first(id):
            self.refuse_parameters_but(self.reading.parameters)
        for record in self._one(self.get_queryset(), id):
            body = self.reading.answer_one(record, self.resource.reader.to_representation(record))
            version = record.recorded_at if "recorded_at" in self.resource.fields else None
            return Response(body, headers=etags.tag_of(version, body))
        raise actions.not_found(self.model)

    def selection(self) -> Selection:
        """The query of a write."""
        self.refuse_parameters_but({"select"})
        return Selection(self.resource, self.request.query_params.getlist("select"))

    def seen_at(self, id: int) -> datetime | None:
        def current() -> Any:
            row = self._one(self.resource.rows(self.actor), id)
            return row.values_list("recorded_at", flat=True).first()

        return etags.seen_at(self.request, current)

    @contextmanager
    def naming_missing_first(self, id: int) -> Iterator[None]:
        """A missing row is named before a bad request, which is the only time we need to look."""
        try:
            yield
        except Refusal:
            if not self._one(self.resource.rows(self.actor), id).exists():
                raise actions.not_found(self.model) from None
            raise

    def _one(self, rows: QuerySet[Any], id: int) -> QuerySet[Any]:
        return rows.filter(**{self.resource.fields["id"].attribute: id})


class Creates(RecordViewSet):
    @safe_to_automate
    def create(self, request: Request) -> Response:
        selection = self.selection()
        serializer: Any = self.get_serializer(data=read_object(request._request))
        serializer.instance = actions.create(self.actor, self.model, serializer.values())
        return written(serializer, selection, HTTPStatus.CREATED)


class Updates(RecordViewSet):
    @safe_to_automate
    def partial_update(self, request: Request, id: int) -> Response:
        with self.naming_missing_first(id):
            selection = self.selection()
            serializer: Any = self.get_serializer(data=read_object(request._request), partial=True)
            values = serializer.values()
        seen_at = self.seen_at(id)
        serializer.instance = actions.update(self.actor, self.model, id, values, seen_at=seen_at)
        return written(serializer, selection, HTTPStatus.OK)


class Deletes(RecordViewSet):
    @safe_to_automate
    def destroy(self, request: Request, id: int) -> Response:
        with self.naming_missing_first(id):
            self.selection()
            if read_object(request._request, optional=True):
                raise Refusal("A DELETE takes no body, or an empty object.")
        actions.delete(self.actor, self.model, id, seen_at=self.seen_at(id))
        return Response(status=HTTPStatus.NO_CONTENT)


class HasHistory(RecordViewSet):
    """The viewset then also serves `<resource>_history`, and takes `as_of`."""

    def history(self, request: Request, id: int) -> HttpResponseRedirect:
        name = self.resource.name
        address = f"{self.edition.path}/{name}_history?{name}_id=eq.{id}"
        return HttpResponseRedirect(address, preserve_request=True)


def _as_object(page: Response) -> HttpResponseBase:
    if len(page.data) == 1:
        page.data = page.data[0]
        return page
    sentence = "One object was asked for, but the list does not have exactly one row."
    # PostgREST's clients look for these words, to tell none from several.
    details = f"The result contains {len(page.data)} rows"
    return error_response(Refusal(sentence, status=HTTPStatus.NOT_ACCEPTABLE), details=details)


def written(serializer: Any, selection: Selection, status: HTTPStatus) -> Response:
    headers = etags.tag_of(serializer.instance.recorded_at)
    if secrets := serializer.shown_once():
        headers["Cache-Control"] = "no-store"
    return Response(selection.of_record(serializer.data) | secrets, status, headers=headers)
