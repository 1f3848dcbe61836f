"""A list's query parameters as django-filter filters: conditions, logic and order."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.db.models import F, QuerySet, Value
from django_filters import Filter
from django_filters.rest_framework import DjangoFilterBackend, FilterSet

from flexreg.api import conditions
from flexreg.api.resources import Resource
from flexreg.refusals import Refusal
from flexreg.web.errors import UnknownName

LOGIC = ("and", "or", "not.and", "not.or")
PAGING = ("limit", "offset")

_ORDER = re.compile(r"(?P<name>\w+)(?:\.(?P<way>asc|desc))?(?:\.nulls(?P<nulls>first|last))?")


class _ParsedField(forms.Field):
    """Every value of a parameter, each read by a parser."""

    widget = forms.MultipleHiddenInput

    def __init__(self, parse: Callable[[str], Any], **options: Any) -> None:
        super().__init__(**options)
        self.parse = parse

    def clean(self, value: Any) -> list[Any]:
        try:
            return [self.parse(text) for text in value]
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class ConditionFilter(Filter):
    field_class = _ParsedField

    def filter(self, rows: QuerySet[Any], tests: list[Any]) -> QuerySet[Any]:
        return rows.filter(*tests)


class OrderFilter(Filter):
    field_class = _ParsedField

    def filter(self, rows: QuerySet[Any], orders: list[list[Any]]) -> QuerySet[Any]:
        """The resource's own order stays, as the tie-break."""
        # A field that is the same in every row orders nothing, and PostgreSQL refuses to try.
        constants = [
            F(name) for name, how in rows.query.annotations.items() if isinstance(how, Value)
        ]
        asked = [key for keys in orders for key in keys if key.expression not in constants]
        return rows.order_by(*asked, *rows.query.order_by)


def _order(resource: Resource, text: str) -> list[Any]:
    keys = []
    for term in text.split(",") if text else ():
        match = _ORDER.fullmatch(term.strip())
        if not match:
            raise ValueError(f"Write '{term}' as field[.asc|.desc][.nullsfirst|.nullslast].")
        if match["name"] not in resource.fields:
            raise ValueError(f"There is no field '{match['name']}'.")
        column = F(resource.fields[match["name"]].attribute)
        nulls = {f"nulls_{match['nulls']}": True} if match["nulls"] else {}
        keys.append(column.desc(**nulls) if match["way"] == "desc" else column.asc(**nulls))
    return keys


def _filter_for(resource: Resource, name: str) -> Filter:
    if name == "order":
        return OrderFilter(name, label=name, parse=partial(_order, resource))
    if name in LOGIC:
        parse = partial(conditions.logic, resource.fields, name)
    elif name in resource.fields:
        parse = partial(conditions.condition, resource.fields[name])
    else:
        raise UnknownName(
            f"{resource.name} has no field or parameter '{name}'.",
            field=name,
            hint=f"Its fields are: {', '.join(resource.fields)}.",
        )
    return ConditionFilter(name, label=name, parse=parse)


class QueryLanguage(DjangoFilterBackend):
    """Builds only the filters that a request uses, since each one costs time."""

    def filter_queryset(self, request: Any, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        resource: Resource = view.resource
        rows = resource.in_order(queryset)
        not_filters = {*PAGING, *view.reading.parameters}
        asked = [name for name in request.query_params if name not in not_filters]
        if not asked:
            return rows
        filters = FilterSet(request.query_params, rows)
        filters.filters = {name: _filter_for(resource, name) for name in asked}
        if not filters.is_valid():
            errors = {name: list(messages) for name, messages in filters.errors.items()}
            raise Refusal("The query is not valid.", errors=errors)
        filtered: QuerySet[Any] = filters.qs
        return filtered
