"""Describes webhooks, whose secret is in some answers and in no record."""

from typing import Any

from flexreg.access import Operation
from flexreg.api.openapi.operations import (
    DRY_RUN,
    ETAG,
    ID,
    RETRY_KEY,
    ResourceSchema,
    json_content,
)
from flexreg.api.openapi.schemas import Schema
from flexreg.api.resources import Resource

_SHOWN = {
    "type": "string",
    "pattern": "^whsec_",
    "description": "Signs the deliveries. Only in the answer that creates or rotates it.",
}
_ASKED = {"type": ["string", "null"], "description": "Send null to rotate the secret."}


class WebhookSchema(ResourceSchema):
    def record(self, resource: Resource) -> Schema:
        schema = super().record(resource)
        schema["properties"]["secret"] = _SHOWN
        return schema

    def body(self, resource: Resource, operation: Operation) -> Schema:
        schema = super().body(resource, operation)
        if operation is Operation.UPDATE:
            schema["properties"]["secret"] = _ASKED
        return schema


class RotateSchema(WebhookSchema):
    def describe(self) -> Schema:
        view: Any = self.view
        webhook = self.component("webhook_response", self.record(view.resource))
        return {
            "operationId": "call_webhook_rotate",
            "summary": "Rotate a webhook's secret",
            "description": "The answer holds the new secret. The old one signs too for a day.",
            "tags": ["webhook"],
            "parameters": [ID, DRY_RUN, RETRY_KEY],
            "responses": {"200": json_content(webhook, "The webhook") | ETAG}
            | self.failures(400, 401, 403, 404, 500),
        }
