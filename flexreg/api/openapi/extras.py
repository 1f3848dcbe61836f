"""Describes what is not common to all resources: the lookups, readiness, revoking and following."""

from typing import Any

from flexreg.api.openapi.operations import (
    DRY_RUN,
    ETAG,
    ID,
    RETRY_KEY,
    DeclaredSchema,
    ResourceSchema,
    json_content,
    parameter,
)
from flexreg.api.openapi.schemas import Schema, record_schema, serializer_schema


class LookupSchema(DeclaredSchema):
    def lookup(self, resource: str, description: str) -> Schema:
        view: Any = self.view
        body = serializer_schema(view.body_serializer_class())
        request = self.component(f"{resource}_lookup_request", body)
        return {
            "operationId": f"call_{resource}_lookup",
            "summary": f"Look up {resource}".replace("_", " "),
            "description": description,
            "tags": [resource],
            "parameters": [RETRY_KEY],
            "requestBody": json_content(request) | {"required": True},
        }


class EntityLookupSchema(LookupSchema):
    def describe(self) -> Schema:
        found = self.answer("entity_lookup_response")
        successes = {"200": json_content(found, "Found"), "201": json_content(found, "Created")}
        description = "Finds or creates a person or an organisation."
        responses = successes | self.failures(400, 401, 500)
        return self.lookup("entity", description) | {"responses": responses}


class UnitLookupSchema(LookupSchema):
    def describe(self) -> Schema:
        found = self.answer("controllable_unit_lookup_response")
        description = (
            "Give the end user's national id or organisation number, and either a unit's UUID or "
            "an accounting point's GSRN. The end user is notified."
        )
        responses = {"200": json_content(found, "Found")} | self.failures(400, 401, 403, 404, 500)
        return self.lookup("controllable_unit", description) | {"responses": responses}


class ReadinessSchema(DeclaredSchema):
    def describe(self) -> Schema:
        answer = self.answer("service_providing_group_readiness_response")
        required = {"required": True}
        return {
            "operationId": "read_service_providing_group_readiness",
            "summary": "Read whether a group is ready for market",
            "description": "The caller must read the group, and an SO asks about its own market.",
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


class RevokeSchema(DeclaredSchema):
    def describe(self) -> Schema:
        view: Any = self.view
        name = view.resource.name
        contract = self.component(f"{name}_response", record_schema(view.resource))
        return {
            "operationId": f"call_{name}_revoke",
            "summary": "Revoke a contract",
            "description": (
                "**CUSP-EU003**: if the register sets `FIS_END_USER_REVOCATION`, a contract's own "
                "end user withdraws it if it is coming, and else ends it at the next midnight. "
                "The provider is notified, and CUSP-VAL006 binds it for 14 days."
            ),
            "tags": [name],
            "parameters": [ID, DRY_RUN, RETRY_KEY],
            "responses": {"200": json_content(contract, "The contract") | ETAG}
            | self.failures(400, 401, 403, 404, 500),
        }


class FollowingSchema(ResourceSchema):
    def describe(self) -> Schema | None:
        view: Any = self.view
        described = super().describe()
        if described and view.action == "list":
            after = "The last `Next-Cursor`, or `now`. Not with `order`, `offset` or `Range`."
            cursor = {"description": "With `after`: the next cursor.", "schema": {"type": "string"}}
            described["parameters"].append(parameter("after", after))
            described["responses"]["200"]["headers"] |= {"Next-Cursor": cursor}
            described["responses"] |= self.failures(410)
        return described
