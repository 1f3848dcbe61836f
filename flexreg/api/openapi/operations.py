"""Describes each operation of a resource to drf-spectacular."""

from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent

from flexreg.access import CREATE, DELETE, READ, UPDATE, Operation
from flexreg.api.openapi.schemas import (
    ERROR,
    Schema,
    body_schema,
    record_schema,
    role_names,
    serializer_schema,
)
from flexreg.api.paging import DEFAULT_LIMIT, MAX_LIMIT
from flexreg.api.permissions import roles_admitted_to
from flexreg.api.relations import relations
from flexreg.api.resources import Resource

# By the viewset's action: the verb in the operation's id, and the failures that clients decode.
ACTIONS = {
    "list": ("list", READ, (400, 401, 403, 404, 406, 416, 500)),
    "retrieve": ("read", READ, (400, 401, 403, 404, 406, 500)),
    "create": ("create", CREATE, (400, 401, 403, 404, 406, 409, 500)),
    "partial_update": ("update", UPDATE, (400, 401, 403, 404, 406, 409, 412)),
    "destroy": ("delete", DELETE, (400, 401, 403, 404, 406, 412)),
}


def parameter(name: str, description: str, place: str = "query", **schema: Any) -> Schema:
    schema = schema or {"type": "string"}
    return {"name": name, "in": place, "description": description, "schema": schema}


ID = parameter("id", "The record's id.", "path", type="integer", format="int64") | {
    "required": True
}
SELECT = parameter("select", "The fields to return, as `a,b`, `alias:a` or `*`.")
LISTING = [
    parameter("or", "Any of some conditions, as `(a.eq.1,b.is.null)`."),
    parameter("and", "All of some conditions."),
    parameter("order", "As `name.desc.nullslast,id`."),
    parameter(
        "limit", f"{DEFAULT_LIMIT} if left out, {MAX_LIMIT} at most.", type="integer", minimum=0
    ),
    parameter("offset", "The number of rows to skip.", type="integer", minimum=0),
    parameter("Range", "The first and last row wanted, as `0-99`.", "header"),
    parameter("Prefer", "`count=exact` puts the total in `Content-Range`.", "header"),
]


DRY_RUN = parameter("Prefer", "`tx=rollback` runs every check and stores nothing.", "header")
IF_MATCH = parameter("If-Match", "The record's `ETag`. If it has changed since: 412.", "header")
RETRY_KEY = parameter(
    "Idempotency-Key", "A retry with this key within 24 hours gets the first answer.", "header"
)
ETAG = {"headers": {"ETag": {"description": "The record's version.", "schema": {"type": "string"}}}}


def json_content(schema: Schema, description: str = "") -> Schema:
    content = {"content": {"application/json": {"schema": schema}}}
    return content | ({"description": description} if description else {})


class DeclaredSchema(AutoSchema):
    """An operation as its view declares it: its serializers, its roles and its scope."""

    def get_operation(
        self, path: str, path_regex: str, path_prefix: str, method: str, registry: Any
    ) -> Schema | None:
        self.registry = registry
        view: Any = self.view
        if (described := self.describe()) is None:
            return None
        roles = roles_admitted_to(view)
        who = f"Open to: {role_names(roles)}. Needs the scope `{view.scope}`."
        description = f"{who}\n\n{described['description']}"
        return described | {"description": description, "x-roles": sorted(roles)}

    def describe(self) -> Schema | None:
        raise NotImplementedError

    def component(self, name: str, schema: Schema) -> Schema:
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, schema, name)
        self.registry.register_on_missing(component)
        return dict(component.ref)

    def answer(self, name: str) -> Schema:
        view: Any = self.view
        return self.component(name, serializer_schema(view.serializer_class()))

    def failures(self, *statuses: int) -> Schema:
        error = self.component("error_message", ERROR)
        return {str(status): json_content(error, HTTPStatus(status).phrase) for status in statuses}


class ResourceSchema(DeclaredSchema):
    def describe(self) -> Schema | None:
        view: Any = self.view
        if view.action not in ACTIONS:
            return None
        resource: Resource = view.resource
        verb, operation, failures = ACTIONS[view.action]
        described = {
            "operationId": f"{verb}_{resource.name}",
            "summary": f"{verb} {resource.name}".replace("_", " ").capitalize(),
            "description": _policies_and_rules(resource, view.operation),
            "tags": [resource.model._meta.db_table],
            "parameters": _parameters(resource, verb),
            "responses": self._successes(resource, verb) | self.failures(*failures),
        }
        if operation in (CREATE, UPDATE):
            body = self.component(f"{resource.name}_{verb}_request", self.body(resource, operation))
            described["requestBody"] = json_content(body) | {"required": True}
        return described

    def record(self, resource: Resource) -> Schema:
        return record_schema(resource)

    def body(self, resource: Resource, operation: Operation) -> Schema:
        return body_schema(resource, operation)

    def _successes(self, resource: Resource, verb: str) -> Schema:
        if verb == "delete":
            return {"204": {"description": "Deleted"}}
        record = self.component(f"{resource.name}_response", self.record(resource))
        if verb != "list":
            return {"201" if verb == "create" else "200": json_content(record, "The record") | ETAG}
        rows = {"type": "array", "items": record}
        span = {"description": "As `0-199/*`, or with the total.", "schema": {"type": "string"}}
        page = json_content(rows) | {"headers": {"Content-Range": span}}
        page["content"]["text/csv"] = {"schema": {"type": "string"}}
        return {
            "200": page | {"description": "The rows"},
            "206": page | {"description": "Part of the counted rows"},
        }


def _parameters(resource: Resource, verb: str) -> list[Schema]:
    if verb == "list":
        filters = [parameter(name, "A filter, as `eq.value`.") for name in resource.fields]
        return [*filters, SELECT, *LISTING, *_reading(resource)]
    return {
        "read": [ID, SELECT, *_reading(resource)],
        "create": [SELECT, DRY_RUN, RETRY_KEY],
        "update": [ID, SELECT, DRY_RUN, IF_MATCH],
        "delete": [ID, DRY_RUN, IF_MATCH],
    }[verb]


def _reading(resource: Resource) -> Iterator[Schema]:
    if offered := relations(resource):
        names = ", ".join(f"`{name}`" for name in offered)
        yield parameter("embed", f"Related rows to include, as `a,b!(c)`. Relations: {names}.")
    for name, relation in offered.items():
        if relation.target.is_dated:
            yield parameter(f"{name}.valid_at", "Embeds only rows that hold at this time.")
    if resource.is_dated:
        yield parameter("valid_at", "Only rows that hold at this time.")
    if resource.has_history:
        yield parameter("as_of", "The records as they stood at this record time.")


def _policies_and_rules(resource: Resource, operation: Operation) -> str:
    lines = [
        f"- **{policy.key}** ({role_names(policy.roles)}): {policy.description}"
        for policy in resource.policies
        if operation in policy.operations
    ]
    lines += [
        f"- **{rule.key}**: {' '.join(rule.description.split())}"
        for rule in resource.rules
        if operation in rule.operations
    ]
    return "\n".join(lines)
