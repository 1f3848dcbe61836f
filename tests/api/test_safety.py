"""Dry runs, ETags and idempotency keys."""

from dataclasses import replace

import pytest
from django.apps import apps

from flexreg import models
from flexreg.api.editions import V0_API
from flexreg.api.safety import safe_to_automate
from flexreg.api.urls import OTHER_ROUTES
from tests import builders as build
from tests.calling import Caller, ok, path_of, refusal
from tests.exchange.spreadsheets import as_csv, new_unit

DRY = {"Prefer": "return=representation, tx=rollback"}
CONTRACTS, GROUPS = "controllable_unit_service_provider", "service_providing_group"


def everything():
    tables = apps.get_app_config("flexreg").get_models()
    return {model: list(model.objects.values()) for model in tables if model._meta.managed}


def switch(world, **values):
    return {
        "controllable_unit_id": world.held_unit.id,
        "service_provider_id": world.rival.id,
        "end_user_id": world.end_user.id,
        "contract_reference": "New",
        "valid_from": build.day(20),
    } | values


def group(provider, name="Pool"):
    return {"name": name, "bidding_zone": "NO1", "service_provider_id": provider.id}


def with_key(caller, path, body, key="first", **headers):
    return caller.call("POST", path, body, headers={"Idempotency-Key": key} | headers)


def test_a_dry_run_answers_as_the_write_would_and_leaves_no_trace(world):
    rival, provider, body = Caller(world.rival), Caller(world.provider), switch(world)
    spare = build.technical_resource(world.held_unit)
    before = everything()
    tried = rival.call("POST", CONTRACTS, body, headers=DRY)
    renamed = provider.call("PATCH", path_of(spare), {"name": "New"}, headers=DRY)
    removed = provider.call("DELETE", path_of(spare), headers=DRY)
    too_soon = rival.call("POST", CONTRACTS, body | {"valid_from": build.day(1)}, headers=DRY)
    assert everything() == before

    assert (tried.status_code, tried["Preference-Applied"]) == (201, "tx=rollback")
    assert (ok(renamed)["name"], removed.status_code) == ("New", 204)
    assert refusal(too_soon) == "CUSP-VAL002"
    made = ok(rival.post(CONTRACTS, **body))
    assert {name for name in made if made[name] != tried.json()[name]} == {"id", "recorded_at"}


def test_a_dry_run_is_no_way_to_find_end_users_unseen(world):
    rival = Caller(world.rival)
    guess = switch(world, end_user_id=world.other_end_user.id)
    assert refusal(rival.call("POST", CONTRACTS, guess, headers=DRY)) == "CUSP-VAL004"
    assert models.FailedLookup.objects.count() == 1

    pair = {"end_user": world.end_user.entity.business_id}
    pair["accounting_point"] = world.point.business_id
    assert refusal(rival.call("POST", "controllable_unit/lookup", pair, headers=DRY)) == 400
    assert ok(rival.post("controllable_unit/lookup", **pair))["controllable_units"]


def test_a_write_with_a_stale_tag_changes_nothing(world):
    provider, resource = Caller(world.provider), build.technical_resource(world.held_unit)

    def write(method, tag, body=None):
        return provider.call(method, path_of(resource), body, headers={"If-Match": tag})

    first = provider.read(resource)["ETag"]
    second = write("PATCH", first, {"name": "Second"})["ETag"]
    assert provider.get(path_of(resource), select="name")["ETag"] == second != first
    for stale in (first, f'{first}, "1"', "nonsense", ""):
        assert refusal(write("PATCH", stale, {"name": "Lost"})) == 412
        assert refusal(write("DELETE", stale)) == 412
    assert ok(provider.read(resource))["name"] == "Second"

    for fresh in ("*", f"{first}, {second}", f"W/{second}"):
        assert write("PATCH", fresh, {"name": "Second"})["ETag"] == second
    assert write("DELETE", second).status_code == 204


def test_a_tag_does_not_tell_a_former_provider_of_later_changes(world, clock):
    build.contract(world.unit, world.provider, world.end_user, end=1)
    clock.advance(3)
    provider = Caller(world.provider)
    tag = provider.read(world.unit)["ETag"]
    build.edit(world.unit, name="Later")
    assert provider.read(world.unit)["ETag"] == tag
    assert (
        refusal(provider.call("PATCH", path_of(world.unit), {}, headers={"If-Match": tag})) == 403
    )


def test_a_retry_gets_the_first_answer_for_a_day(world, clock):
    provider, body = Caller(world.provider), group(world.provider)
    first = with_key(provider, GROUPS, body)
    again = with_key(provider, GROUPS, dict(reversed(body.items())))
    assert (again.status_code, again.content, again["ETag"]) == (201, first.content, first["ETag"])
    assert ("Idempotent-Replayed" in first, "Idempotent-Replayed" in again) == (False, True)
    assert refusal(with_key(provider, GROUPS, group(world.provider, "Other"))) == 400
    assert models.Group.objects.count() == 1

    clock.advance(2)
    assert ok(with_key(provider, GROUPS, body))["id"] != first.json()["id"]


def test_a_key_is_its_identitys_own(world):
    body = group(world.provider)
    ok(with_key(Caller(world.provider), GROUPS, body))
    assert refusal(with_key(Caller(world.rival), GROUPS, body)) == 403
    assert ok(with_key(Caller(world.rival), GROUPS, group(world.rival)))


def test_neither_a_refusal_nor_a_dry_run_uses_a_key_up(world):
    provider = Caller(world.provider)
    assert refusal(with_key(provider, GROUPS, group(world.provider, name=None))) == 400
    ok(with_key(provider, GROUPS, group(world.provider, "Tried"), **DRY))
    ok(with_key(provider, GROUPS, group(world.provider)))
    assert [row.name for row in models.Group.objects.all()] == ["Pool"]


@pytest.mark.parametrize("key", ["", "k" * 256, "nøkkel"])
def test_a_bad_key_is_named(world, key):
    answer = with_key(Caller(world.provider), GROUPS, group(world.provider), key)
    assert list(answer.json()["errors"]) == ["Idempotency-Key"]


def test_an_import_can_be_retried_too(world):
    provider, file = Caller(world.provider), as_csv([new_unit(world)])
    first, again = (with_key(provider, "controllable_unit/import", file) for _try in range(2))
    assert ok(first) == ok(again)
    assert (first.json()["report"]["created"], models.Upload.objects.count()) == (1, 1)


def test_a_retry_needs_the_rights_that_the_first_request_did(world):
    rival, lookup = Caller(world.rival), "controllable_unit/lookup"
    pair = {"end_user": world.end_user.entity.business_id}
    pair["accounting_point"] = world.point.business_id
    ok(with_key(rival, lookup, pair))
    rival.actor = replace(rival.actor, scopes=("read:data",))
    assert refusal(with_key(rival, lookup, pair)) == 403


def test_every_write_has_its_dry_run_and_its_key():
    views = [*OTHER_ROUTES.values(), *V0_API.viewsets]
    writes = ("post", "patch", "delete", "create", "partial_update", "destroy")
    handlers = {getattr(view, name) for view in views for name in writes if hasattr(view, name)}

    assert len(handlers) == 8
    assert {handler.__code__ for handler in handlers} == {safe_to_automate(print).__code__}
