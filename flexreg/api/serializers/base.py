"""What every resource's serializer does: follow the field matrix, and name what is wrong."""

from collections.abc import Collection, Iterator
from copy import copy
from typing import Any, ClassVar, NoReturn

from rest_framework import serializers

from flexreg.access import CREATE, UPDATE, Operation, rights
from flexreg.actions.checks import refuse_unwritable
from flexreg.api.serializers.fields import WireField
from flexreg.models.values import is_required, problems_with
from flexreg.refusals import Refusal
from flexreg.web.errors import UnknownName

AUDIT = ("recorded_at", "recorded_by")
PERIOD = ("valid_from", "valid_to")


class ResourceSerializer(serializers.ModelSerializer):
    """Shows every field in `Meta.fields`, and takes those that the matrix gives the caller's role.

    Given a body, it needs the `actor` in its context, and `partial` means an update.
    """

    Meta: ClassVar[Any]
    fields: Any
    history_embeds_record = False
    _built: ClassVar[dict[type, dict[str, Any]]] = {}

    def get_fields(self) -> dict[str, Any]:
        # Building them takes longer than reading a record.
        if type(self) not in self._built:
            self._built[type(self)] = super().get_fields()
        return {name: copy(field) for name, field in self._built[type(self)].items()}

    def get_default_field_names(self, *description: Any) -> NoReturn:
        raise TypeError(
            f"{type(self).__name__} must list its fields, or it would serve new columns."
        )

    def build_field(self, *description: Any, **details: Any) -> Any:
        return WireField, {}

    def get_uniqueness_extra_kwargs(self, *fields: Any) -> Any:
        """Duplicates are for the action to find, under its lock."""
        return {}, {}

    def get_validators(self) -> list[Any]:
        return []

    def save(self, **values: Any) -> NoReturn:
        raise TypeError("Write through flexreg.actions.")

    @property
    def operation(self) -> Operation:
        return UPDATE if self.partial else CREATE

    @property
    def _writable_fields(self) -> Iterator[WireField]:  # type: ignore[override]
        by_source = {field.source: field for field in self.fields.values() if not field.read_only}
        role = self.context["actor"].role
        for source in rights(self.Meta.model).writable(role, self.operation):
            if field := by_source.get(source):
                field.required = is_required(field.kind)
                yield field

    def values(self) -> dict[str, Any]:
        """The body's values for the action. Unknown fields fail first, then forbidden, then bad."""
        body, model = self.initial_data, self.Meta.model
        refuse_unknown(body, self.fields, model._meta.db_table)
        sources = (self.fields[name].source for name in body)
        refuse_unwritable(self.context["actor"], self.operation, model, sources)
        if not self.is_valid():
            problems = {field.source: self._problems(field) for field in self._writable_fields}
            raise _wrong({source: texts for source, texts in problems.items() if texts})
        return dict(self.validated_data)

    def shown_once(self) -> dict[str, Any]:
        """What the answer to this write holds beyond the record, and no read ever gives."""
        return {}

    def _problems(self, field: Any) -> list[str]:
        """The body will reach no action, so this adds what the action would have said."""
        name = field.field_name
        if name in self.errors or name not in self.initial_data:
            return self.errors.get(name, [])
        return problems_with(field.kind, field.run_validation(self.initial_data[name]))


def with_history_fields(record: type[ResourceSerializer]) -> type[ResourceSerializer]:
    """The serializer of a record's versions."""
    record_id = f"{record.Meta.model._meta.db_table}_id"
    fields = [*record.Meta.fields, record_id, "replaced_at", "replaced_by"]
    embedded = record.Meta.model if record.history_embeds_record else None
    declared = {
        "id": WireField(source="history_id"),
        record_id: WireField(source="id", refers_to=embedded),
        "Meta": type("Meta", (record.Meta,), {"fields": fields}),
    }
    return type(f"History{record.__name__}", (record,), declared)


def refuse_unknown(body: dict[str, Any], fields: Collection[str], owner: str) -> None:
    if unknown := {name: ["There is no such field."] for name in body if name not in fields}:
        hint = f"The fields of {owner} are: {', '.join(fields)}."
        raise UnknownName("The body has unknown fields.", errors=unknown, hint=hint)


def validated(serializer: serializers.Serializer) -> dict[str, Any]:
    if not serializer.is_valid():
        raise _wrong(serializer.errors)
    return dict(serializer.validated_data)


def _wrong(errors: dict[str, Any]) -> Refusal:
    texts = {name: [str(text) for text in problems] for name, problems in errors.items()}
    return Refusal("Some fields are missing or wrong.", errors=texts)
