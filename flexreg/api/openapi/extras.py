"""Describes the operations that are not a resource's own: the lookups and readiness."""

from typing import Any

from flexreg.api.openapi.operations import ID, RETRY_KEY, DeclaredSchema, json_content, parameter
from flexreg.api.openapi.schemas import Schema, field_schema

INTEGER = {"type": "integer", "format": "int64"}
TEXT = {"type": "string"}


def object_of(*optional: str, **properties: Schema) -> Schema:
    required = [name for name in properties if name not in optional]
    return {"type": "object", "properties": properties, "required": required}


def list_of(items: Schema) -> Schema:
    return {"type": "array", "items": items}


class LookupSchema(DeclaredSchema):
    def __init__(self, body: Any = None) -> None:
        super().__init__()
        self.body = body

    def lookup(self, resource: str, description: str) -> Schema:
        fields = self.body().fields
        optional = [name for name, field in fields.items() if not field.required]
        body = object_of(*optional, **{name: field_schema(fields[name].kind) for name in fields})
        request = self.component(f"{resource}_lookup_request", body)
        return {
            "operationId": f"call_{resource}_lookup",
            "summary": f"Look up {resource}".replace("_", " "),
            "description": f"{description}\n\nNeeds the scope `use:data:{resource}:lookup`.",
            "tags": [resource],
            "parameters": [RETRY_KEY],
            "requestBody": json_content(request) | {"required": True},
        }


class EntityLookupSchema(LookupSchema):
    def describe(self) -> Schema:
        found = self.component("entity_lookup_response", object_of(entity_id=INTEGER))
        successes = {"200": json_content(found, "Found"), "201": json_content(found, "Created")}
        description = "For FISO and ORG. Finds or creates a person or an organisation."
        responses = successes | self.failures(400, 401, 500)
        return self.lookup("entity", description) | {"responses": responses}


class UnitLookupSchema(LookupSchema):
    def describe(self) -> Schema:
        resource = object_of("details", id=INTEGER, name=TEXT, details=TEXT)
        unit = object_of(
            id=INTEGER, business_id=TEXT, name=TEXT, technical_resources=list_of(resource)
        )
        answer = object_of(
            accounting_point=object_of(id=INTEGER, business_id=TEXT),
            end_user=object_of(id=INTEGER),
            controllable_units=list_of(unit),
        )
        found = self.component("controllable_unit_lookup_response", answer)
        description = (
            "For SP and FISO. Give the end user's national id or organisation number, and either "
            "a unit's UUID or an accounting point's GSRN. The end user is notified."
        )
        responses = {"200": json_content(found, "Found")} | self.failures(400, 401, 403, 404, 500)
        return self.lookup("controllable_unit", description) | {"responses": responses}


class ReadinessSchema(DeclaredSchema):
    def describe(self) -> Schema:
        kilowatts = {"type": "number", "description": "Of the usable units, in kW."}
        report = object_of(
            ready={"type": "boolean"},
            day={"type": "string", "format": "date"},
            checks=list_of(object_of(name=TEXT, passed={"type": "boolean"}, description=TEXT)),
            usable_units=INTEGER,
            capacity_up=kilowatts,
            capacity_down=kilowatts,
        )
        answer = self.component("service_providing_group_readiness_response", report)
        required = {"required": True}
        return {
            "operationId": "read_service_providing_group_readiness",
            "summary": "Read whether a group is ready for market",
            "description": "For the group's SP, FISO, and an SO that can read the group and asks "
            "about its own market. Needs the scope `read:data:service_providing_group`.",
            "tags": ["service_providing_group"],
            "parameters": [
                ID,
                parameter("system_operator_id", "The buyer.", type="integer") | required,
                parameter("product_type_id", "The product type.", type="integer") | required,
                parameter("day", "An Oslo day; today if left out.", type="string", format="date"),
            ],
            "responses": {"200": json_content(answer, "The report")}
            | self.failures(400, 401, 403, 404, 500),
        }
