"""Describes the import of a spreadsheet."""

from flexreg.api.openapi.operations import ID, RETRY_KEY, DeclaredSchema, json_content, parameter
from flexreg.api.openapi.schemas import Schema


class ImportSchema(DeclaredSchema):
    def status(self, description: str) -> Schema:
        return json_content(self.answer("controllable_unit_import"), description)

    def describe(self) -> Schema:
        file = {"schema": {"type": "string", "format": "binary"}}
        preferences = "`tx=rollback` only checks the file. `respond-async` answers at once."
        return {
            "operationId": "call_controllable_unit_import",
            "summary": "Import a spreadsheet",
            "description": "A provider's units, or a system operator's decisions, as CSV or XLSX "
            "of at most 20 MB and 100,000 rows. All rows are stored, or none. Each needs the "
            "rights and scopes that its single writes would.",
            "tags": ["controllable_unit"],
            "parameters": [parameter("Prefer", preferences, "header"), RETRY_KEY],
            "requestBody": {"content": {"application/octet-stream": file}, "required": True},
            "responses": {"200": self.status("Done"), "202": self.status("Started")}
            | self.failures(400, 401, 403, 409, 500),
        }


class ImportStatusSchema(ImportSchema):
    def describe(self) -> Schema:
        return {
            "operationId": "read_controllable_unit_import",
            "summary": "Read how an import is doing",
            "description": "For the identity that sent the file, for a day.",
            "tags": ["controllable_unit"],
            "parameters": [ID],
            "responses": {"200": self.status("The import")} | self.failures(401, 403, 404, 500),
        }
