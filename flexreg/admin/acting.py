"""Who acts in the admin, and what that actor may read and write."""

from typing import Any

from django.db.models import ForeignKey, Model, Prefetch, QuerySet
from django.http import HttpRequest

from flexreg.access import READ, Actor, Operation, Role, may, visible
from flexreg.access.upkeep import for_upkeep, upkeep_rights
from flexreg.admin.display import shown_fields
from flexreg.portal.session import actor_of


def operator_of(request: HttpRequest) -> Actor | None:
    """The signed-in person, if it acts as a FISO party."""
    actor = actor_of(request)
    return actor if actor and actor.role is Role.FISO else None


def fiso(request: HttpRequest) -> Actor:
    """The operator, for a view that the site has already guarded."""
    operator = operator_of(request)
    assert operator is not None
    return operator


def acting(request: HttpRequest, operation: Operation, model: type[Model]) -> Actor:
    return for_upkeep(fiso(request), operation, model)


def allows(request: HttpRequest, operation: Operation, model: type[Model]) -> bool:
    return may(acting(request, operation, model), operation, model)


def writable(request: HttpRequest, operation: Operation, model: type[Model]) -> list[str]:
    """The names of the fields that the operator may set."""
    if not allows(request, operation, model):
        return []
    given = upkeep_rights(model).writable(Role.FISO, operation)
    return [field.name for field in shown_fields(model) if field.attname in given]


def rows_of(request: HttpRequest, model: Any) -> QuerySet[Any]:
    return visible(acting(request, READ, model), model)


def with_references(request: HttpRequest, model: type[Model], rows: Any) -> QuerySet[Any]:
    """Fetch what rows or their versions refer to, as far as the operator may read it."""
    references = (
        Prefetch(field.name, rows_of(request, field.related_model))
        for field in shown_fields(model)
        if isinstance(field, ForeignKey)
    )
    fetching: QuerySet[Any] = rows.prefetch_related(*references)
    return fetching
