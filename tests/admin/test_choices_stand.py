"""What the admin stores is what was chosen, or the page says why not."""

import pytest

from flexreg import models
from flexreg.admin.display import address
from tests import builders as build
from tests.admin.test_writing import fresh, typed_day
from tests.admin.visiting import confirm, errors, filled, new_line, page_of, save, send
from tests.portal.visiting import text_of

STATUS = "grid_validation_status"
EQUIPMENT = [
    {"technicalresource-0-details": "3 kW"},
    {"technicalresource-0-DELETE": "on"},
    new_line("technicalresource", 1, name="Coil"),
]


@pytest.mark.parametrize("equipment", EQUIPMENT)
@pytest.mark.parametrize("before", ["pending", "incomplete_information"])
def test_a_chosen_validation_outlasts_a_change_of_equipment(world, fiso, before, equipment):
    unit = build.edit(world.held_unit, **{STATUS: before})
    resources = list(models.TechnicalResource.objects.values())
    save(fiso, page_of(unit), {STATUS: "validation_failed"} | equipment)
    assert fresh(unit).grid_validation_status == "validation_failed"
    assert list(models.TechnicalResource.objects.values()) != resources


def test_a_new_unit_keeps_the_validation_chosen_with_its_first_equipment(world, fiso):
    unit = {"name": "Boiler", "point": world.point.id, "regulation_direction": "up"}
    chosen = {"maximum_available_capacity": "4.5", STATUS: "incomplete_information"}
    equipment = new_line("technicalresource", 0, name="Element")
    save(fiso, address(models.ControllableUnit, "add"), unit | chosen | equipment)
    unit = models.TechnicalResource.objects.get().unit
    assert unit.grid_validation_status == "incomplete_information"


def test_one_save_equips_activates_and_suspends_a_unit(world, fiso):
    equipment = new_line("technicalresource", 0, name="Element")
    suspension = new_line("unitsuspension", 0, operator=world.operator.id, reason="other")
    save(fiso, page_of(world.unit), {"status": "active"} | equipment | suspension)
    assert models.UnitSuspension.objects.get().unit.status == "active"


def test_a_unit_is_not_activated_by_equipment_that_the_same_save_removes(world, fiso):
    build.technical_resource(world.unit)
    typed = {"status": "active", "technicalresource-0-DELETE": "on"}
    assert "CU-VAL004" in errors(send(fiso, page_of(world.unit), typed))
    assert models.TechnicalResource.objects.exists()


def test_a_stale_page_overwrites_nothing_although_its_equipment_goes_first(world, fiso):
    unit = world.held_unit
    form = filled(fiso, page_of(unit), {"name": "Mine"} | EQUIPMENT[0])
    build.edit(unit, name="Theirs")
    assert "Someone else changed this" in errors(fiso.post(page_of(unit), form))
    assert fresh(unit).name == "Theirs"
    assert models.TechnicalResource.objects.get().details != "3 kW"


@pytest.mark.parametrize("typed", [EQUIPMENT[0], {"ramp_rate": "2"}])
def test_a_validation_that_was_left_alone_is_reopened_in_words(world, fiso, typed):
    unit = build.edit(world.held_unit, **{STATUS: "validation_failed"})
    response = fiso.get(confirm(fiso, page_of(unit), typed).url)
    assert fresh(unit).grid_validation_status == "pending"
    assert "also set “Grid validation” to “Pending”" in text_of(response)


def test_a_last_day_that_a_new_contract_would_cut_short_is_refused(world, fiso):
    parties = {"provider": world.rival.id, "end_user": world.end_user.id}
    rival = new_line("contract", 1, contract_reference="R", valid_from=typed_day(20), **parties)
    path = page_of(world.held_unit)
    response = send(fiso, path, rival | {"contract-0-valid_to": typed_day(60)})
    assert "would undo what you chose as “Last day”" in errors(response)
    assert models.Contract.objects.get().valid_to is None
    save(fiso, path, rival | {"contract-0-valid_to": typed_day(19)})


def test_a_line_that_the_same_save_moves_is_not_blamed_on_someone_else(world, fiso):
    build.contract(world.held_unit, world.rival, world.end_user, start=20)
    typed = {"contract-1-DELETE": "on", "contract-0-contract_reference": "Mine"}
    assert "also moves this line" in errors(send(fiso, page_of(world.held_unit), typed))
