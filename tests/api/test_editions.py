"""A second edition states only what differs, and all else follows from its serializers.

The edition here is made up. It renames a unit's capacity, lacks its ramp rate, shows its creator,
and has no suspensions of units.
"""

import json
from collections import defaultdict

import pytest
from django.test import Client

from fis import urls
from flexreg import models
from flexreg.access import CREATE, DELETE, READ, Edition, Role, policy
from flexreg.actions import change
from flexreg.api import viewsets
from flexreg.api.editions import V0_API
from flexreg.api.permissions import SystemOperator
from flexreg.api.resources import ApiEdition
from flexreg.api.serializers import units
from flexreg.api.serializers.base import ResourceSerializer
from flexreg.api.serializers.fields import WireField
from flexreg.api.urls import routes
from flexreg.oauth.tokens import issue
from flexreg.refusals import Refusal
from tests import builders as build
from tests.calling import Caller, actor_for, ok, path_of, refusal

pytestmark = pytest.mark.urls(__name__)

NEXT = Edition("v9")
UNITS = "controllable_unit"


class UnitSerializer(units.ControllableUnitSerializer):
    power = WireField(source="maximum_available_capacity")

    class Meta(units.ControllableUnitSerializer.Meta):
        fields = ["id", "name", "power", "creator_id", "is_small", "recorded_at"]


_whole = V0_API.followed_by(NEXT, serializers=[UnitSerializer])
_kept = [each for each in _whole.viewsets if each is not viewsets.UnitSuspensionViewSet]
urlpatterns = [*routes(ApiEdition(NEXT, _kept, _whole.serializers)), *urls.urlpatterns]


def call(party, path, method="GET", body=None, headers=None, **query):
    headers = {"Authorization": f"Bearer {issue(actor_for(party))}"} | (headers or {})
    data = json.dumps(body) if body else ""
    return Client().generic(method, f"/api/v9/{path}", data, headers=headers, query_params=query)


@pytest.fixture
def _declarations(monkeypatch):
    """What a test declares is forgotten after it."""
    for module, every, table in [(policy, "POLICIES", "_policies"), (change, "RULES", "_rules")]:
        copied = {key: list(declared) for key, declared in getattr(module, table).items()}
        monkeypatch.setattr(module, table, defaultdict(list, copied))
        monkeypatch.setattr(module, every, list(getattr(module, every)))


def test_a_renamed_field_is_read_filtered_ordered_and_embedded_by_its_new_name(world):
    small, large = world.held_unit, build.unit(world.point, maximum_available_capacity=90)
    fiso = world.fiso

    assert ok(call(fiso, path_of(small)))["power"] == 11
    assert ok(call(fiso, UNITS, power="gt.50", select="id")) == [{"id": large.id}]
    as_csv = call(fiso, UNITS, headers={"Accept": "text/csv"}, order="power.desc", select="power")
    assert as_csv.getvalue().decode("utf-8-sig").split() == ["power", "90", "11"]
    [resource] = ok(call(fiso, "technical_resource", embed=UNITS))
    assert list(resource[UNITS]) == UnitSerializer.Meta.fields
    assert ok(call(fiso, f"{UNITS}_history/{large.id}"))["power"] == 90
    assert call(fiso, f"{path_of(small)}/history")["Location"].startswith("/api/v9/")


def test_a_renamed_field_is_written_and_blamed_by_its_new_name(world):
    unit = path_of(world.held_unit)

    assert ok(call(world.provider, unit, "PATCH", {"power": 60}))["is_small"] is False
    assert ok(Caller(world.provider).read(unit))["maximum_available_capacity"] == 60
    assert list(call(world.provider, unit, "PATCH", {"power": -1}).json()["errors"]) == ["power"]
    assert refusal(call(world.operator, unit, "PATCH", {"power": 1})) == 403


def test_a_column_is_unknown_to_an_edition_that_does_not_declare_it(world):
    unit = build.unit(world.point, by=actor_for(world.provider))
    v0 = Caller(world.fiso)
    assert ok(call(world.fiso, path_of(unit)))["creator_id"] == world.provider.id

    assert "creator_id" not in ok(v0.read(unit))
    for query in ({"creator_id": 1}, {"order": "creator_id"}, {"select": "creator_id"}):
        assert refusal(v0.get(UNITS, **query)) == 400
    assert refusal(call(world.fiso, path_of(unit), "PATCH", {"ramp_rate": 1})) == 400


@pytest.mark.parametrize("choice", [{"fields": "__all__"}, {"exclude": ["name"]}])
def test_a_serializer_cannot_take_its_fields_from_the_model(choice):
    meta = type("Meta", (), {"model": models.Group, **choice})
    with pytest.raises(TypeError, match="must list its fields"):
        list(type("Open", (ResourceSerializer,), {"Meta": meta})().fields)


def test_each_edition_words_an_event_with_the_fields_that_it_has(world):
    changes = {"maximum_available_capacity": 12, "ramp_rate": 1, "name": "New"}
    build.edit(world.unit, **changes)

    def fields(events):
        return [event["data"]["updated_fields"] for event in events]

    updates = {"type": "like.*unit.update"}
    assert fields(Caller(world.fiso).rows("event", **updates)) == [sorted(changes)]
    assert fields(ok(call(world.fiso, "event", **updates))) == [["name", "power"]]
    old_name = 'cs.{"updated_fields":["maximum_available_capacity"]}'
    assert ok(call(world.fiso, "event", data=old_name)) == []


def test_an_edition_has_no_route_event_or_notification_of_a_resource_that_it_lacks(world):
    stop = {"unit_id": world.held_unit.id, "operator_id": world.operator.id, "reason": "other"}
    build.make(models.UnitSuspension, **stop)
    v0 = Caller(world.provider)
    [event] = v0.ids("event", type="like.*suspension*")
    assert v0.rows("notification", event_id=event)

    assert refusal(call(world.provider, "controllable_unit_suspension")) == 404
    assert refusal(call(world.provider, f"event/{event}")) == 404
    assert ok(call(world.provider, "notification", event_id=event)) == []
    assert ok(call(world.provider, "notification"))


def test_each_edition_has_its_own_document(client):
    documents = [client.get(f"/api/{name}/openapi.json").json() for name in ("v0", "v9")]
    old, new = (each["components"]["schemas"][f"{UNITS}_update_request"] for each in documents)

    assert "power" not in old["properties"]
    assert list(new["properties"]) == ["name", "power"]


@pytest.mark.usefixtures("_declarations")
def test_a_policy_or_a_rule_can_hold_in_one_edition(world):
    policy.everything("TRIAL-001", models.Group, Role.ES, READ, only_in=NEXT)

    @change.rule("TRIAL-002", models.Group, on=CREATE, only_in=NEXT)
    def never(change):
        raise Refusal("No.")

    assert ok(call(world.supplier, path_of(world.group)))
    assert not Caller(world.supplier).sees(world.group)
    group = {"name": "Pool", "bidding_zone": "NO1", "service_provider_id": world.provider.id}
    assert refusal(call(world.provider, "service_providing_group", "POST", group)) == "TRIAL-002"
    assert ok(Caller(world.provider).post("service_providing_group", **group))


@pytest.mark.usefixtures("_declarations")
def test_a_write_is_closed_to_a_role_in_an_edition_where_it_has_no_policy(world):
    policy._policies[models.Membership, Role.SP, DELETE].clear()
    policy.everything("TRIAL-001", models.Membership, Role.SP, DELETE, only_in=NEXT)
    missing = "service_providing_group_membership/0"

    assert refusal(Caller(world.provider).delete(missing)) == 403
    assert refusal(call(world.provider, missing, "DELETE")) == 404


def test_a_role_whose_permission_class_a_viewset_does_not_list_is_refused(world, monkeypatch):
    monkeypatch.setattr(viewsets.GroupViewSet, "permission_classes", [SystemOperator])

    assert refusal(Caller(world.provider).get("service_providing_group")) == 403
    assert Caller(world.operator).rows("service_providing_group") == []
