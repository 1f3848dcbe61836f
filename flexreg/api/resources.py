"""The API's resources: what each model is called on the wire, and which fields it shows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import (
    BigIntegerField,
    BooleanField,
    CharField,
    DateTimeField,
    Field,
    Model,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Value,
)
from django.utils import timezone

from flexreg import models
from flexreg.access import (
    CREATE,
    DELETE,
    UPDATE,
    Actor,
    Operation,
    rights,
    visible,
    visible_history,
)
from flexreg.access.policy import visible_as_of, visible_to_role
from flexreg.models.parties import SECRET_MASK
from flexreg.models.periods import holding
from flexreg.models.units import SMALL_UNIT_KW
from flexreg.reports.notices import notices


@dataclass(frozen=True)
class WireField:
    name: str
    # What the field holds, and the queryset's name for it.
    kind: Field
    attribute: str
    # How a field that is not stored is worked out.
    expression: Callable[[Actor], Any] | None = None


@dataclass(frozen=True)
class Resource:
    name: str
    model: type[Model]
    fields: dict[str, WireField]
    order: tuple[str, ...] = ("id",)
    has_history: bool = False
    is_history: bool = False
    source: Callable[[Actor, Any], QuerySet[Any]] = visible

    @property
    def has_id(self) -> bool:
        return "id" in self.fields

    @property
    def is_dated(self) -> bool:
        return "valid_from" in self.fields

    @cached_property
    def writes(self) -> tuple[Operation, ...]:
        matrix = rights(self.model)
        offered = {CREATE: matrix.create, UPDATE: matrix.update, DELETE: matrix.delete}
        return () if self.is_history else tuple(name for name in offered if offered[name])

    @cached_property
    def wire_names(self) -> dict[str, str]:
        """By the attribute names that the matrix and the actions use."""
        return {field.kind.attname: name for name, field in self.fields.items()}

    def rows(self, actor: Actor, as_of: datetime | None = None) -> QuerySet[Any]:
        """What the actor sees, with every field ready to be filtered, ordered and selected."""
        computed = {
            field.attribute: field.expression(actor)
            for field in self.fields.values()
            if field.expression
        }
        if as_of and self.has_history:
            return visible_as_of(actor, self.model, as_of).annotate(**computed)
        rows = self.source(actor, self.model).annotate(**computed)
        if self.model is models.AccountingPoint:
            return rows.filter(system_operator_id__isnull=False)
        return rows

    def in_order(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.order_by(*(self.fields[name].attribute for name in self.order))

    def history(self) -> "Resource":
        record_id = self.fields["id"]
        added = [
            replace(record_id, name=f"{self.name}_id"),
            _unstored("replaced_at", DateTimeField(null=True)),
            _unstored("replaced_by", BigIntegerField(null=True)),
        ]
        fields = self.fields | {"id": replace(record_id, attribute="history_id")}
        return Resource(
            f"{self.name}_history",
            self.model,
            fields | {field.name: field for field in added},
            is_history=True,
            source=visible_history,
        )


def _unstored(
    name: str, kind: Field, expression: Callable[[Actor], Any] | None = None
) -> WireField:
    kind.set_attributes_from_name(name)
    return WireField(name, kind, name, expression)


def _constant(name: str, text: str) -> WireField:
    return _unstored(name, CharField(choices=[(text, text)]), lambda actor: Value(text))


def _name_if_readable(name: str, model: type[Model], reference: str) -> WireField:
    def expression(actor: Actor) -> Subquery:
        return Subquery(visible_to_role(actor, model).filter(id=OuterRef(reference)).values("name"))

    return _unstored(name, CharField(null=True), expression)


def _connecting_operator(actor: Actor) -> Subquery:
    connections = models.PointOperator.objects.filter(holding(timezone.now()))
    return Subquery(connections.filter(point_id=OuterRef("id")).values("operator_id"))


def _resource(
    model: type[Model], *, hide: str = "", add: Iterable[WireField] = (), **options: Any
) -> Resource:
    stored = [
        WireField(str(field.column), field, field.attname)
        for field in model._meta.concrete_fields
        if field.name not in hide.split()
    ]
    last = ("valid_from", "valid_to", "recorded_at", "recorded_by")
    fields = sorted(
        [*stored, *add], key=lambda field: field.name in last and 1 + last.index(field.name)
    )
    return Resource(model._meta.db_table, model, {field.name: field for field in fields}, **options)


def _timeline(model: type[Model], *within_point: str) -> Resource:
    order = ("accounting_point_id", *within_point, "valid_from")
    return _resource(model, hide="id recorded_at recorded_by", order=order)


_IS_SMALL = _unstored(
    "is_small", BooleanField(), lambda actor: Q(maximum_available_capacity__lte=SMALL_UNIT_KW)
)
_SECRET = WireField(
    "client_secret",
    models.Client._meta.get_field("client_secret"),
    "masked_secret",
    lambda actor: Value(SECRET_MASK),
)
_WITH_HISTORY: tuple[type[Model], ...] = (
    models.Party,
    models.PartyMembership,
    models.TechnicalResource,
    models.Contract,
    models.UnitSuspension,
    models.Group,
    models.Membership,
    models.Purchase,
    models.ProviderApplication,
    models.ProviderSuspension,
    models.Prequalification,
    models.GridSuspension,
    models.GroupApplication,
    models.GroupSuspension,
    *models.THREADS.values(),
)

_CURRENT = [
    _resource(models.ControllableUnit, hide="creator", add=[_IS_SMALL], has_history=True),
    _resource(models.Grant, hide="group permission", has_history=True),
    *(_resource(model, has_history=True) for model in _WITH_HISTORY),
    _resource(models.Entity),
    _resource(models.Client, hide="client_secret", add=[_SECRET]),
    _resource(
        models.Identity,
        hide="eid client",
        add=[
            _name_if_readable("entity_name", models.Entity, "entity_id"),
            _name_if_readable("party_name", models.Party, "party_id"),
        ],
    ),
    _resource(
        models.AccountingPoint,
        add=[_unstored("system_operator_id", BigIntegerField(), _connecting_operator)],
    ),
    _resource(
        models.GridArea,
        hide="recorded_at recorded_by",
        add=[_constant("business_id_type", "eic_y")],
    ),
    _timeline(models.PointArea),
    _timeline(models.PointZone),
    _timeline(models.PointEndUser),
    _timeline(models.PointSupplier),
    _timeline(models.PointBalanceParty, "energy_direction"),
    _resource(models.ProductType),
    _resource(
        models.Event,
        hide="recorded_by resource record_id action unit_id",
        add=[_constant("specversion", "1.0")],
    ),
    _resource(models.Notification),
    _resource(
        models.Notice,
        hide="record_id since",
        order=("party_id", "type", "source", "data"),
        source=lambda actor, model: notices(actor),
    ),
]

RESOURCES = {
    resource.name: resource
    for resource in [*_CURRENT, *(current.history() for current in _CURRENT if current.has_history)]
}
