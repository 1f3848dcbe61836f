"""The one viewset that serves every resource."""

from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseRedirect
from django.urls import reverse
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from flexreg import actions
from flexreg.access import CREATE, DELETE, HISTORY, READ, UPDATE, require, visible
from flexreg.api.base import Endpoint
from flexreg.api.errors import UnknownName
from flexreg.api.filters import QueryLanguage
from flexreg.api.openapi.operations import ResourceSchema
from flexreg.api.paging import Window
from flexreg.api.rendering import read_object
from flexreg.api.resources import Resource
from flexreg.api.selection import Selection
from flexreg.api.serializers import read_values
from flexreg.refusals import Refusal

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

    def get_queryset(self) -> QuerySet[Any]:
        return self.resource.rows(self.actor)

    def list(self, request: Request) -> Response:
        selection = Selection(self.resource, request.query_params.getlist("select"))
        page: Any = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(selection.of_rows(page))

    def retrieve(self, request: Request, id: int) -> Response:
        rows = self.get_queryset().filter(**{self.resource.fields["id"].attribute: id})
        try:
            selection = self._selection()
        except Refusal:
            self._require_any(rows)
            raise
        for row in selection.of_rows(rows):
            return Response(row)
        raise actions.not_found(self.resource.model)

    def create(self, request: Request) -> Response:
        selection = self._selection()
        values = read_values(self.resource, self.actor, CREATE, read_object(request._request))
        record = actions.create(self.actor, self.resource.model, values)
        return Response(selection.of_record(record), HTTPStatus.CREATED)

    def partial_update(self, request: Request, id: int) -> Response:
        try:
            selection = self._selection()
            values = read_values(self.resource, self.actor, UPDATE, read_object(request._request))
        except Refusal:
            self._require_any(visible(self.actor, self.resource.model).filter(id=id))
            raise
        record = actions.update(self.actor, self.resource.model, id, values)
        return Response(selection.of_record(record))

    def destroy(self, request: Request, id: int) -> Response:
        try:
            self._selection()
            if read_object(request._request, optional=True):
                raise Refusal("A DELETE takes no body, or an empty object.")
        except Refusal:
            self._require_any(visible(self.actor, self.resource.model).filter(id=id))
            raise
        actions.delete(self.actor, self.resource.model, id)
        return Response(status=HTTPStatus.NO_CONTENT)

    def history(self, request: Request, id: int) -> HttpResponseRedirect:
        name = self.resource.name
        address = reverse(f"api:{name}_history-list")
        return HttpResponseRedirect(f"{address}?{name}_id=eq.{id}", preserve_request=True)

    def _selection(self) -> Selection:
        """The query of a request about one record."""
        for name in self.request.query_params:
            if name != "select":
                raise UnknownName(f"This operation takes no parameter '{name}'.", field=name)
        return Selection(self.resource, self.request.query_params.getlist("select"))

    def _require_any(self, rows: QuerySet[Any]) -> None:
        """A missing row is named before a bad request, which is the only time we need to look."""
        if not rows.exists():
            raise actions.not_found(self.resource.model)
