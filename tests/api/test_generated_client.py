"""A client generated from our OpenAPI document takes a unit all the way, over a real socket."""

import json
import subprocess
import sys
from importlib import import_module
from urllib.request import ProxyHandler, build_opener

import pytest
from django.utils import timezone

from flexreg.days import day_of
from flexreg.oauth.tokens import issue
from tests.builders import day
from tests.calling import actor_for


class Integrator:
    """Calls generated operations by id, with bodies built by the generated models."""

    def __init__(self, address, party):
        self.address, self.party = address, party

    def __call__(self, operation, *path, body=None, **query):
        resource = operation.split("_", 1)[1]
        tag = resource.removesuffix("_history").removesuffix("_lookup").removesuffix("_readiness")
        function = import_module(f"generated.api.{tag}.{operation}").sync_detailed
        if body is not None:
            query["body"] = function.__annotations__["body"].from_dict(body)
        client = import_module("generated").AuthenticatedClient(
            self.address,
            issue(actor_for(self.party)),
            raise_on_unexpected_status=True,
            httpx_args={"trust_env": False},
        )
        with client:
            return function(*path, client=client, **query).parsed

    def create(self, resource, **body):
        return self(f"create_{resource}", body=body)

    def update(self, resource, row, **body):
        updated = self(f"update_{resource}", row.id, body=body)
        assert updated.id == row.id
        return updated


@pytest.fixture
def address(live_server, tmp_path, monkeypatch):
    address = f"{live_server.url}/api/v0"
    with build_opener(ProxyHandler({})).open(f"{address}/openapi.json") as response:
        (tmp_path / "openapi.json").write_bytes(response.read())
    (tmp_path / "config.json").write_text(json.dumps({"post_hooks": []}))
    options = "--path openapi.json --config config.json --output-path generated --meta none"
    subprocess.run(
        [
            sys.executable,
            "-m",
            "openapi_python_client",
            "generate",
            *options.split(),
            "--fail-on-warning",
        ],
        cwd=tmp_path,
        check=True,
    )
    monkeypatch.syspath_prepend(tmp_path)
    return address


def test_a_unit_goes_from_lookup_to_market_through_a_suspension_and_a_switch(address, world, clock):
    provider, operator, buyer, rival = (
        Integrator(address, party)
        for party in (world.provider, world.operator, world.other_operator, world.rival)
    )
    now, today = timezone.now().isoformat(), day(0).isoformat()
    holder = {"end_user": world.end_user.entity.business_id}

    found = provider(
        "call_controllable_unit_lookup", body=holder | {"accounting_point": world.point.business_id}
    )
    unit = provider.create(
        "controllable_unit",
        name="Heat pump",
        regulation_direction="up",
        maximum_available_capacity=3.5,
        accounting_point_id=found.accounting_point.id,
    )
    of_unit = {"controllable_unit_id": unit.id}
    terms = of_unit | {"end_user_id": found.end_user.id, "contract_reference": "K-1"}
    contracts = "controllable_unit_service_provider"
    provider.create(contracts, **terms, service_provider_id=world.provider.id, valid_from=today)
    provider.create("technical_resource", **of_unit, name="Compressor")
    provider.update("controllable_unit", unit, status="active")
    operator.update("controllable_unit", unit, grid_validation_status="validated", validated_at=now)

    group = provider.create(
        "service_providing_group",
        name="East",
        bidding_zone="NO1",
        service_provider_id=world.provider.id,
    )
    of_group = {"service_providing_group_id": group.id}
    provider.create("service_providing_group_membership", **of_unit, **of_group, valid_from=today)
    provider.update("service_providing_group", group, status="active")
    grid = "service_providing_group_grid_prequalification"
    (prequalification,) = operator(f"list_{grid}", status="eq.requested")
    operator.update(grid, prequalification, status="approved", prequalified_at=now)

    market = {"system_operator_id": world.other_operator.id, "product_type_id": 8}

    def is_ready(**when):
        return provider("read_service_providing_group_readiness", group.id, **market, **when).ready

    buyer.create("system_operator_product_type", **market)
    company = "service_provider_product_application"
    application = provider.create(
        company,
        service_provider_id=world.provider.id,
        system_operator_id=world.other_operator.id,
        product_type_ids=[8],
    )
    buyer.update(company, application, status="qualified", qualified_at=now)
    offers = "service_providing_group_product_application"
    offer = provider.create(
        offers,
        **of_group,
        procuring_system_operator_id=world.other_operator.id,
        product_type_ids=[8],
    )
    assert not is_ready()
    buyer.update(offers, offer, status="prequalified", prequalified_at=now)
    assert is_ready()

    suspension = operator.create("controllable_unit_suspension", **of_unit, reason="other")
    assert not is_ready()
    operator("delete_controllable_unit_suspension", suspension.id)
    assert is_ready()

    found = rival(
        "call_controllable_unit_lookup", body=holder | {"controllable_unit": unit.business_id}
    )
    assert found.controllable_units[0].technical_resources[0].name == "Compressor"
    terms["service_provider_id"] = world.rival.id
    assert rival.create(contracts, **terms, valid_from=today).rule == "CUSP-VAL002"
    rival.create(contracts, **terms, valid_from=day(14).isoformat())
    assert [row.valid_to for row in provider(f"list_{contracts}")] == [day(14)]
    assert is_ready(day=day_of(day(13)))
    assert not is_ready(day=day_of(day(14)))

    clock.advance(14)
    rival.update("controllable_unit", unit, name="Renamed")
    assert provider("read_controllable_unit", unit.id).name == "Heat pump"
    assert {row.name for row in provider("list_controllable_unit_history")} == {"Heat pump"}
