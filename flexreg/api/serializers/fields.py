"""The fields that serializers are made of.

Each knows the model field that describes its values, and the name by which a queryset has it. So
filters, ordering, lists, CSV and the OpenAPI document can all follow from a serializer.
"""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.db import models
from rest_framework import serializers

from flexreg.access import Actor
from flexreg.instants import parse_day, parse_instant
from flexreg.models.values import problems_with


class WireField(serializers.Field):
    """A model's field, or with `source=` that field under another name.

    It never turns one JSON type into another, and leaves judging the value to the action.
    """

    kind: models.Field
    source: str

    def __init__(
        self,
        kind: models.Field | None = None,
        *,
        refers_to: type[models.Model] | None = None,
        **options: Any,
    ) -> None:
        """`kind` describes a value that no model field does; `refers_to`, a plain id's target."""
        super().__init__(**options)
        self._kind, self.refers_to = kind, refers_to

    def bind(self, field_name: str, parent: Any) -> None:
        super().bind(field_name, parent)
        self.kind = self._kind or _model_field(parent.Meta.model, self.source)
        self.allow_null = self.kind.null

    @property
    def attribute(self) -> str:
        """Its name in a queryset."""
        return self.source

    def expression(self, actor: Actor, edition: Any) -> Any:
        """What a queryset must be annotated with to have it, if anything."""
        return None

    def to_representation(self, value: Any) -> Any:
        return value

    def to_internal_value(self, data: Any) -> Any:
        if not (isinstance(data, str) and isinstance(self.kind, models.DateField)):
            return data
        parse = parse_instant if isinstance(self.kind, models.DateTimeField) else parse_day
        try:
            return parse(data)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error


class Computed(WireField):
    """A value that the database works out. A row that was just written gives it as a property."""

    def __init__(
        self, kind: models.Field | None = None, *, by: Callable[[Actor], Any], **options: Any
    ) -> None:
        super().__init__(kind, **options)
        self._by = by

    @property
    def attribute(self) -> str:
        return f"shown_{self.field_name}"

    def expression(self, actor: Actor, edition: Any) -> Any:
        return self._by(actor)

    def get_attribute(self, instance: Any) -> Any:
        is_annotated = hasattr(instance, self.attribute)
        return getattr(instance, self.attribute if is_annotated else self.source)


class Constant(Computed):
    """Reads as the same text in every row, whatever is stored or written."""

    def __init__(self, text: str) -> None:
        super().__init__(by=lambda actor: models.Value(text))
        self.text = text

    def bind(self, field_name: str, parent: Any) -> None:
        if not hasattr(parent.Meta.model, field_name):
            self._kind = models.CharField(choices=[(self.text, self.text)])
        super().bind(field_name, parent)

    def get_attribute(self, instance: Any) -> str:
        return self.text


class Argument(WireField):
    """A value that is stored nowhere, so that no action judges it."""

    def to_internal_value(self, data: Any) -> Any:
        value = super().to_internal_value(data)
        if problems := problems_with(self.kind, value):
            raise serializers.ValidationError(problems)
        return value


def _model_field(model: Any, name: str) -> models.Field:
    try:
        field: models.Field = model._meta.get_field(name)
    except FieldDoesNotExist:
        if not hasattr(model, "history"):
            raise
        field = model.history.model._meta.get_field(name)
    return field
