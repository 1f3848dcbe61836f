"""Registering a unit, switching one, and changing a contract."""

import pytest

from flexreg import models
from flexreg.days import day_of
from tests import builders as build
from tests import market_builders as market
from tests.portal.visiting import Visitor, errors_of, form_values, main_of, text_of

NEW_UNIT = {
    "name": "Boiler",
    "regulation_direction": "up",
    "maximum_available_capacity": "3",
    "contract_reference": "K-1",
}


def iso(offset):
    return day_of(build.day(offset)).isoformat()


def look_up(visitor, world, **typed):
    asked = {
        "accounting_point": world.point.business_id,
        "end_user": world.end_user.entity.business_id,
    }
    return visitor.submit("/units/register/", **asked | typed)


def test_one_flow_registers_equips_and_activates(world):
    provider = Visitor(world.provider)
    path = look_up(
        provider,
        world,
        accounting_point=f" {world.point.business_id[:3]} {world.point.business_id[3:]}",
    ).url
    done = provider.submit(path, **NEW_UNIT, resource="Element", status="on")
    unit = models.ControllableUnit.objects.get()
    assert (done.url, unit.status, unit.point) == (f"/units/{unit.id}/", "active", world.point)
    contract = models.Contract.objects.get()
    assert (contract.provider, contract.end_user) == (world.provider, world.end_user)
    assert (contract.valid_from, contract.valid_to) == (build.day(0), None)
    assert models.TechnicalResource.objects.get().name == "Element"


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"status": "on"}, "status"),
        ({"details": "2 kW"}, "resource"),
        ({"resource": "Element", "valid_from": "2027-06-16"}, "resource"),
        ({"valid_from": "2027-05-31"}, "valid_from"),
        ({"valid_to": "2027-06-14"}, "valid_to"),
        ({"valid_to": "9999-12-31"}, "valid_to"),
    ],
)
def test_a_refusal_at_any_step_registers_nothing(world, typed, field):
    provider = Visitor(world.provider)
    assert list(errors_of(provider.submit(look_up(provider, world).url, **NEW_UNIT | typed))) == [
        field
    ]
    assert not models.ControllableUnit.objects.exists()


def test_the_later_steps_need_a_recent_lookup_of_ones_own(world, clock):
    provider, here = Visitor(world.rival), f"/units/register/{world.point.id}/"
    assert list(errors_of(look_up(provider, world, end_user="01810000000"))) == ["end_user"]
    assert provider.get(f"{here}new/").url == "/units/register/?expired"
    elsewhere = build.unit(build.point(world.area))
    look_up(provider, world)
    assert provider.get(f"{here}{elsewhere.id}/").status_code == 404
    clock.move_to("2027-06-15 13:01")
    assert provider.get(f"{here}new/").url == "/units/register/?expired"


def test_a_switch_shows_its_range_and_its_effect_but_not_the_rival(world):
    unit, rival = world.held_unit, Visitor(world.rival)
    old = models.Contract.objects.get()
    path = f"{look_up(rival, world).url}{unit.id}/"
    page = rival.page(path)
    assert "From 29 Jun 2027 to 12 Jul 2027" in text_of(page)
    assert (
        "CUSP-VAL002"
        in errors_of(rival.submit(path, contract_reference="K-2", valid_from=iso(13)))["valid_from"]
    )

    asked = rival.post(path, form_values(page) | {"contract_reference": "K-2"})
    assert "Contract K-2 holds: from 29 Jun 2027" in text_of(asked)
    assert len(main_of(asked).select(".timeline")) == 2
    for secret in (world.provider.name, old.contract_reference):
        assert secret not in asked.text
    assert models.Contract.objects.get().valid_to is None

    rival.post(path, form_values(main_of(asked)) | {"confirmed": ""})
    assert models.Contract.objects.get(id=old.id).valid_to == build.day(14)


def test_ending_a_contract_includes_its_last_day_and_warns_about_groups(world):
    build.membership(world.held_unit, world.group)
    contract, provider = models.Contract.objects.get(), Visitor(world.provider)
    path = f"/contracts/{contract.id}/end/"
    asked = provider.post(path, form_values(provider.page(path)) | {"valid_to": iso(5)})
    assert "Charger does not count in the group Pool from 21 Jun 2027" in text_of(asked)
    provider.submit(path, valid_to=iso(5))
    assert models.Contract.objects.get().valid_to == build.day(6)
    assert "Last day 20 Jun 2027" in text_of(provider.page(f"/contracts/{contract.id}/"))


def test_a_frozen_contract_says_why_it_cannot_be_withdrawn_and_can_still_be_corrected(world):
    contract, provider = (
        build.contract(world.unit, world.provider, world.end_user),
        Visitor(world.provider),
    )
    here = f"/contracts/{contract.id}/"
    assert "cannot be withdrawn" in text_of(provider.page(here))
    assert "CUSP-VAL001" in errors_of(provider.submit(f"{here}withdraw/"))[""]
    provider.submit(f"{here}edit/", contract_reference="Mended")
    assert models.Contract.objects.get().contract_reference == "Mended"


def test_a_coming_contract_is_withdrawn_and_restored(world):
    contract = build.contract(world.unit, world.provider, world.end_user, 3)
    provider, here = Visitor(world.provider), f"/contracts/{contract.id}/"
    assert provider.submit(f"{here}withdraw/").url == here
    assert "Withdrawn" in text_of(provider.page(here))
    provider.submit(f"{here}edit/", valid_from=iso(4))
    assert models.Contract.objects.get().valid_from == build.day(4)


def test_trying_a_switch_shows_nothing_that_only_the_contract_would(world):
    market.unit_suspension(world.held_unit, world.operator)
    rival, path = Visitor(world.rival), f"/units/register/{world.point.id}/{world.held_unit.id}/"
    look_up(rival, world)
    preview = text_of(rival.post(path, form_values(rival.page(path)) | {"contract_reference": "X"}))
    assert "Contract X holds" in preview
    assert world.operator.name not in preview
