"""The OpenAPI document and its page."""

import re

import pytest
from django.test import Client
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from flexreg.access import Role
from flexreg.api.editions import V0_API
from tests.api.expected_rights import EXPECTED
from tests.api.full_register import fill


@pytest.fixture
def document(client):
    return client.get("/api/v0/openapi.json").json()


def test_the_document_is_valid_openapi_3_1(document):
    OpenAPIV31SpecValidator(document).validate()
    assert document["openapi"] == "3.1.0"


def test_anyone_reads_the_document_which_names_the_public_address(client, settings):
    settings.FIS_PUBLIC_URL = "https://fis.example"
    response = client.get("/api/v0/openapi.json", headers={"Authorization": "Bearer nonsense"})
    assert response.json()["servers"] == [{"url": "https://fis.example/api/v0"}]
    assert client.post("/api/v0/openapi.json").status_code == 405


def test_the_document_offers_exactly_the_methods_that_are_served(document, client):
    for path, operations in document["paths"].items():
        allowed = client.put("/api/v0" + path.replace("{id}", "1"))["Allow"]
        assert set(allowed.lower().split(", ")) - {"head"} == set(operations), path
    assert {f"/{name}" for name in V0_API.resources} <= set(document["paths"])


def test_an_operation_has_its_id_its_body_and_its_rules(document):
    create = document["paths"]["/controllable_unit_service_provider"]["post"]
    assert create["operationId"] == "create_controllable_unit_service_provider"
    assert "CUSP-VAL002" in create["description"]
    body = document["components"]["schemas"]["technical_resource_create_request"]
    assert body["required"] == ["name", "controllable_unit_id"]
    assert body["properties"]["name"]["maxLength"] == 128
    assert body["properties"]["details"]["type"] == ["string", "null"]


def test_an_operation_names_the_roles_that_it_is_open_to(document):
    def roles(path, method):
        return {Role(role).name for role in document["paths"][path][method]["x-roles"]}

    for name, expected in EXPECTED.items():
        assert roles(f"/{name}", "get") == expected.readers, name
        if creators := set().union(*expected.create.values()):
            assert roles(f"/{name}", "post") == creators, name
        if updaters := set().union(*expected.update.values()):
            assert roles(f"/{name}/{{id}}", "patch") == updaters, name
        if expected.deleters:
            assert roles(f"/{name}/{{id}}", "delete") == expected.deleters, name
    assert roles("/entity/lookup", "post") == {"FISO", "ORG"}
    lookup = document["paths"]["/controllable_unit/lookup"]["post"]
    assert lookup["description"].startswith("Open to: FISO, SP. Needs the scope `use:data:contr")


def test_served_rows_match_their_schemas(document, db, clock):
    fiso = fill()["FISO"]
    checked = set()
    for name in V0_API.resources:
        schema = document["components"]["schemas"][f"{name}_response"]
        for row in fiso.rows(name):
            Draft202012Validator(schema | {"additionalProperties": False}).validate(row)
            checked.add(name)
    assert checked == set(V0_API.resources)


@pytest.mark.parametrize("path", ["/api/v0/", "/api/v0"])
def test_the_page_loads_nothing_from_another_host(path):
    client = Client()
    addresses = re.findall(r'(?:href|src)="(?!data:)([^"]+)"', client.get(path).text)
    assert len(addresses) == 4
    for address in addresses:
        assert re.match("/[a-z]", address)
        response = client.get(address)
        assert response.status_code == 200
        assert response.getvalue()
