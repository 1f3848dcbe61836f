"""A resource as one edition serves it: what follows from its viewset and its serializer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import Model, QuerySet

from flexreg.access import Actor, Edition, visible_history
from flexreg.access.policy import POLICIES, Policy, visible_as_of
from flexreg.actions.change import RULES, Rule
from flexreg.api.serializers.base import ResourceSerializer, with_history_fields
from flexreg.api.serializers.fields import WireField


@dataclass(frozen=True, eq=False)
class ApiEdition:
    key: Edition
    viewsets: Sequence[Any]
    # Each replaces the serializer that its model's viewset names.
    serializers: Sequence[type[ResourceSerializer]] = ()

    def followed_by(
        self,
        key: Edition,
        *,
        viewsets: Iterable[Any] = (),
        serializers: Iterable[type[ResourceSerializer]] = (),
    ) -> "ApiEdition":
        return ApiEdition(key, [*self.viewsets, *viewsets], [*self.serializers, *serializers])

    @property
    def path(self) -> str:
        return f"/api/{self.key.name}"

    @cached_property
    def by_model(self) -> dict[type[Model], "Resource"]:
        replacing = {serializer.Meta.model: serializer for serializer in self.serializers}
        resources = {}
        for viewset in self.viewsets:
            model = viewset.serializer_class.Meta.model
            resources[model] = Resource(
                self, viewset, replacing.get(model, viewset.serializer_class)
            )
        return resources

    @cached_property
    def resources(self) -> dict[str, "Resource"]:
        """By name, with each `<resource>_history`."""
        records = self.by_model.values()
        histories = (resource.history() for resource in records if resource.has_history)
        return {resource.name: resource for resource in [*records, *histories]}


@dataclass(frozen=True, eq=False)
class Resource:
    edition: ApiEdition
    viewset: Any
    serializer: type[ResourceSerializer]
    is_history: bool = False

    @cached_property
    def model(self) -> type[Model]:
        model: type[Model] = self.serializer.Meta.model
        return model

    @cached_property
    def name(self) -> str:
        return self.model._meta.db_table + ("_history" if self.is_history else "")

    @cached_property
    def reader(self) -> ResourceSerializer:
        """One serializer for all reads, since binding its fields costs more than using them."""
        return self.serializer()

    @cached_property
    def fields(self) -> dict[str, WireField]:
        fields = dict(self.reader.fields)
        for name, field in fields.items():
            if not isinstance(field, WireField):
                raise TypeError(f"{self.name}.{name} must be a WireField, which lists can read.")
        return fields

    @cached_property
    def wire_names(self) -> dict[str, str]:
        """By the attribute names that the matrix and the actions use."""
        return {field.source: name for name, field in self.fields.items()}

    @property
    def policies(self) -> list[Policy]:
        declared = (each for each in POLICIES if each.model is self.model)
        return [each for each in declared if each.holds_in(self.edition.key)]

    @property
    def rules(self) -> list[Rule]:
        declared = (each for each in RULES if self.model in each.models)
        return [each for each in declared if each.holds_in(self.edition.key)]

    @property
    def has_history(self) -> bool:
        return self.offers("history")

    @property
    def is_dated(self) -> bool:
        return "valid_from" in self.fields

    def offers(self, action: str) -> bool:
        is_open = not self.is_history or action in ("list", "retrieve")
        return is_open and hasattr(self.viewset, action)

    def rows(self, actor: Actor, as_of: datetime | None = None) -> QuerySet[Any]:
        """What the actor sees, with every field ready to be filtered, ordered and selected."""
        if self.is_history:
            rows = visible_history(actor, self.model)
        elif as_of and self.has_history:
            rows = visible_as_of(actor, self.model, as_of)
        else:
            rows = self.viewset.rows(actor, self)
        return self.with_fields(actor, rows)

    def with_fields(self, actor: Actor, rows: QuerySet[Any]) -> QuerySet[Any]:
        computed = {
            field.attribute: expression
            for field in self.fields.values()
            if (expression := field.expression(actor, self.edition)) is not None
        }
        return rows.annotate(**computed) if computed else rows

    def in_order(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.order_by(*(self.fields[name].attribute for name in self.viewset.ordering))

    def history(self) -> "Resource":
        versions = with_history_fields(self.serializer)
        return Resource(self.edition, self.viewset, versions, is_history=True)
