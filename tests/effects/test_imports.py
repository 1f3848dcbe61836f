"""An import's preview says what will happen, and its confirmation stores that or nothing."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from flexreg import effects, models
from flexreg.exchange import uploads
from flexreg.refusals import Refusal
from tests import builders as build
from tests.builders import edit, remove
from tests.calling import actor_for
from tests.effects.trying import UNSEEN
from tests.exchange.spreadsheets import as_csv, new_unit, on
from tests.portal.visiting import Visitor, form_values, text_of

KIND = "portfolio"
OTHER_RECORDS = "The file now creates or changes other records."


class Import:
    def __init__(self, party, rows, kind=KIND):
        self.key = (actor_for(party), kind)
        self.id = uploads.begin(*self.key, "file.csv", as_csv(rows))

    @property
    def report(self):
        return uploads.report_of(uploads.find(*self.key, self.id))

    def confirm(self, seal=None):
        uploads.confirm(*self.key, self.id, seal)
        return self.report


def about(unit, **cells):
    return {"Unit UUID": unit.business_id} | cells


def stored(unit):
    return models.ControllableUnit.objects.get(id=unit.id)


def test_a_preview_keeps_what_the_file_takes_and_stores_nothing(world):
    job = Import(world.provider, [about(world.held_unit, status="Inactive")])

    assert job.report.preview.lines == [
        "The unit Charger is no longer active, so it cannot deliver."
    ]
    assert (job.report.stored, stored(world.held_unit).status) == (False, "active")
    assert job.confirm().stored
    assert stored(world.held_unit).status == "inactive"


def test_a_preview_of_a_switch_says_nothing_of_the_rival(world):
    contract = {"end_user": world.end_user.entity.business_id, "contract_reference": "K"}
    contract["accounting_point"] = f"'{world.point.business_id}"
    job = Import(world.rival, [about(world.held_unit, valid_from=on(20), **contract)])
    edit(models.Contract.objects.get(), contract_reference="Changed meanwhile")

    assert job.report.preview.lines == [UNSEEN]
    assert job.confirm().stored


def test_a_new_version_of_a_record_sends_the_upload_back_to_a_fresh_preview(world):
    unit = world.held_unit
    job = Import(world.operator, [about(unit, grid_validation_status="Validated")])
    seen = job.report.preview.seal
    edit(unit, maximum_available_capacity=5000)

    fresh = job.confirm(seen)

    assert not fresh.stored
    assert fresh.preview.differences == ["Unit Charger has changed."]
    with pytest.raises(Refusal, match="earlier preview"):
        job.confirm(seen)
    assert stored(unit).grid_validation_status == "pending"
    assert job.confirm(fresh.preview.seal).stored
    assert stored(unit).grid_validation_status == "validated"


def test_a_row_that_changed_nothing_does_not_come_to_undo_a_colleagues_work(world):
    unit = world.held_unit
    other = build.unit(world.point, name="Other")
    build.contract(other, world.provider, world.end_user)
    rows = [about(unit, status="Active", ramp_rate=None), about(other, ramp_rate="3")]
    job = Import(world.provider, rows)
    edit(unit, status="inactive")

    changed, others = job.confirm().preview.differences

    assert changed == "Unit Charger has changed."
    assert others.startswith(OTHER_RECORDS)
    assert (stored(unit).status, stored(other).ramp_rate) == ("inactive", None)


def test_a_record_that_the_preview_would_not_have_created_is_not_created(world):
    membership = build.membership(world.held_unit, world.group)
    job = Import(world.provider, [about(world.held_unit, ramp_rate="3", group="Pool")])
    remove(membership)

    [difference] = job.confirm().preview.differences

    assert difference.startswith(OTHER_RECORDS)
    assert not models.Membership.objects.exists()


def test_another_effect_is_not_stored_unseen(world):
    job = Import(world.provider, [about(world.held_unit, valid_to=on(30))])
    build.membership(world.held_unit, world.group)

    fresh = job.confirm().preview

    assert fresh.differences == ["What will happen is no longer the same."]
    assert "does not count in the group Pool" in fresh.lines[-1]
    assert models.Contract.objects.get().valid_to is None


def test_neither_another_language_nor_new_ids_make_a_difference(world):
    rows = [about(world.held_unit, valid_to=on(200)), new_unit(world, group=world.group.name)]
    with translation.override("nb"):
        job = Import(world.provider, rows)
    assert job.report.preview.lines

    assert job.confirm(job.report.preview.seal).stored


def test_an_upload_that_was_checked_without_a_preview_can_be_confirmed(world):
    job = Import(world.provider, [new_unit(world)])
    report = models.Upload.objects.get().report
    del report["preview"]
    models.Upload.objects.update(report=report)

    assert job.confirm("").stored


@pytest.mark.parametrize("intent", [uploads.Intent.CHECK, uploads.Intent.STORE])
def test_an_import_that_nobody_confirms_is_not_watched(world, monkeypatch, intent):
    monkeypatch.delattr(effects, "watching")
    actor = actor_for(world.provider)

    upload_id = uploads.begin(actor, KIND, "API", as_csv([new_unit(world)]), intent)

    report = uploads.report_of(uploads.find(actor, KIND, upload_id))
    assert (report.created, report.stored) == (1, intent is uploads.Intent.STORE)


@pytest.mark.parametrize("door", ["portal", "admin"])
def test_the_page_shows_effects_and_differences_and_a_stale_button_confirms_nothing(world, door):
    unit = world.held_unit
    if door == "portal":
        visitor, path, row = Visitor(world.provider), "/import/", about(unit, status="Inactive")
        effect = "The unit Charger is no longer active"
    else:
        visitor, path = Visitor(world.fiso), "/admin/grid/"
        row = {"area": world.area.business_id, "operator": world.other_operator.business_id}
        row |= {"valid_from": on(10)}
        effect = f"As system operator, {world.operator} loses 1 unit"
    address = visitor.post(path, {"file": SimpleUploadedFile("file.csv", as_csv([row]))}).url
    first = visitor.page(address)
    assert f"What will happen {effect}" in text_of(first)
    edit(unit, ramp_rate=3)
    edit(models.AreaOperator.objects.get(), valid_to=build.day(500))

    for _click in range(2):
        visitor.post(address, form_values(first))

    fresh = visitor.page(address)
    assert "the register has changed after your preview" in text_of(fresh)
    assert " has changed." in text_of(fresh)
    assert models.Upload.objects.get().stage == "checked"
    visitor.post(address, form_values(fresh))
    assert "The whole file is stored." in text_of(visitor.page(address))
