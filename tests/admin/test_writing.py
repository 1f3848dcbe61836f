"""The admin's writes go through the actions, and a refusal is a form error."""

from flexreg import models
from flexreg.admin.display import address
from flexreg.admin.resources import site
from flexreg.days import day_of
from tests import builders as build
from tests.admin.visiting import errors, filled, new_line, page_of, save, send
from tests.api.full_register import fill
from tests.portal.visiting import Visitor, text_of


def fresh(row):
    return type(row).objects.get(id=row.id)


def typed_day(offset):
    return day_of(build.day(offset)).isoformat()


def test_an_edit_has_an_author_an_event_and_notifications(world, fiso):
    save(fiso, page_of(world.held_unit), {"name": "Boiler"})
    unit, event = fresh(world.held_unit), models.Event.objects.latest("id")
    assert unit.name == "Boiler"
    assert models.Identity.objects.get(id=unit.recorded_by).entity_id == fiso.person.id
    assert event.type == "no.elhub.flex.controllable_unit.update"
    assert models.Notification.objects.filter(event=event, party=world.provider).exists()


def test_saving_any_page_untouched_changes_nothing(db, clock):
    fill()
    fiso = Visitor(models.Party.objects.get(type=models.PartyType.FISO))
    records = [model for model in site._registry if issubclass(model, models.Record)]
    before = [model.history.count() for model in records]
    saved = 0
    for model in records:
        path = page_of(model.objects.earliest("id"))
        if fiso.page(path).select("[name=_save]"):
            save(fiso, path)
            saved += 1
    assert saved > 20
    assert [model.history.count() for model in records] == before


def test_a_broken_rule_is_a_form_error_that_keeps_what_was_typed(world, fiso):
    response = send(fiso, page_of(world.unit), {"status": "active", "name": "Boiler"})
    assert "CU-VAL004" in errors(response)
    assert 'value="Boiler"' in response.text
    assert fresh(world.unit).name == "Charger"


def test_a_field_outside_the_matrix_is_not_written(world, fiso):
    elsewhere = build.point(world.area)
    save(fiso, page_of(world.unit), {"point": elsewhere.id, "business_id": "mine"})
    assert fresh(world.unit).recorded_at == world.unit.recorded_at


def test_a_stale_form_overwrites_nothing(world, fiso):
    form = filled(fiso, page_of(world.unit), {"name": "Mine"})
    build.edit(world.unit, name="Theirs")
    assert "Someone else changed this" in errors(fiso.post(page_of(world.unit), form))
    assert fresh(world.unit).name == "Theirs"


def test_a_unit_is_added_together_with_its_inlines(world, fiso):
    unit = {"name": "Boiler", "point": world.point.id, "regulation_direction": "up"}
    parties = {"provider": world.provider.id, "end_user": world.end_user.id}
    typed = (
        unit
        | {"maximum_available_capacity": "4.5"}
        | new_line("technicalresource", 0, name="Element")
        | new_line("contract", 0, contract_reference="R1", valid_from=typed_day(20), **parties)
    )
    save(fiso, address(models.ControllableUnit, "add"), typed)
    assert models.TechnicalResource.objects.get().unit.name == "Boiler"
    assert models.Contract.objects.get().valid_from == build.day(20)


def test_a_refused_inline_undoes_the_whole_save(world, fiso):
    period = {"contract-0-valid_to": typed_day(-200)}
    response = send(fiso, page_of(world.held_unit), {"name": "Boiler"} | period)
    assert "TIME-VAL002" in errors(response)
    assert "is saved" not in text_of(response)
    assert fresh(world.held_unit).name == "Charger"


def test_an_inline_adds_and_removes_members(world, fiso):
    leaver, joiner = build.member(world.provider), build.person()
    typed = new_line("partymembership", 1, entity=joiner.id, scopes=["read:data"])
    save(fiso, page_of(world.provider), typed | {"partymembership-0-DELETE": "on"})
    assert models.PartyMembership.objects.get(party=world.provider).entity == joiner
    assert models.Event.objects.filter(record_id=leaver.id, action="delete").exists()


def test_an_inline_line_that_someone_has_deleted_is_not_brought_back(world, fiso):
    resource = build.technical_resource(world.unit)
    form = filled(fiso, page_of(world.unit), {"technicalresource-0-name": "Coil"})
    build.remove(resource)
    assert "Someone else deleted" in errors(fiso.post(page_of(world.unit), form))
    assert not models.TechnicalResource.objects.exists()


def test_deleting_a_suspension_takes_its_comments_and_leaves_an_event(world, fiso):
    parties = {"unit_id": world.held_unit.id, "operator_id": world.operator.id}
    suspension = build.make(models.UnitSuspension, reason="other", **parties)
    build.make(models.UnitSuspensionComment, case_id=suspension.id, content="Noted")
    save(fiso, page_of(suspension, "delete"))
    assert not models.UnitSuspensionComment.objects.exists()
    assert models.Event.objects.filter(type__endswith="suspension.delete").exists()


def test_a_record_that_has_changed_since_the_question_is_not_deleted(world, fiso):
    resource = build.technical_resource(world.unit)
    form = filled(fiso, page_of(resource, "delete"))
    build.edit(resource, name="Coil")
    response = fiso.post(page_of(resource, "delete"), form, follow=True)
    assert "Name has changed from “Element” to “Coil”" in text_of(response)
    assert fresh(resource).name == "Coil"


def test_there_is_no_bulk_action_no_revert_and_no_editing_of_events(world, fiso):
    resource = build.technical_resource(world.unit)
    build.edit(resource, name="Coil")
    bulk = {"action": "delete_selected", "_selected_action": resource.id, "post": "yes"}
    fiso.post(address(models.TechnicalResource, "changelist"), bulk)
    fiso.post(f"{page_of(resource, 'history')}{resource.id}/", {"name": "Element"})
    assert fresh(resource).name == "Coil"
    event = models.Event.objects.latest("id")
    for view in ("change", "delete"):
        assert fiso.post(page_of(event, view), {"post": "yes"}).status_code == 403


def test_fiso_adds_an_accounting_point_with_its_grid_area(world, fiso):
    place = new_line("pointarea", 0, area=world.area.id, valid_from=typed_day(0))
    path = address(models.AccountingPoint, "add")
    assert errors(send(fiso, path, {"business_id": "123"} | place))
    save(fiso, path, {"business_id": build.gs1(18)} | place)
    stored = models.PointArea.objects.get()
    assert models.Identity.objects.get(id=stored.recorded_by).party_id == world.fiso.id


def test_one_save_hands_a_point_to_another_end_user(world, fiso):
    path = page_of(world.point)
    arrival = new_line("pointenduser", 1, end_user=world.other_end_user.id, valid_from=typed_day(5))
    assert "overlaps another" in errors(send(fiso, path, arrival))
    save(fiso, path, arrival | {"pointenduser-0-valid_to": typed_day(4)})
    old, new = models.PointEndUser.objects.order_by("valid_from")
    assert old.valid_to == new.valid_from == build.day(5)


def test_a_party_gets_its_role_from_its_kind(world, fiso):
    typed = {"entity": build.person().id, "name": "Kari", "type": "end_user"}
    save(fiso, address(models.Party, "add"), typed)
    assert models.Party.objects.get(name="Kari").role == "flex_end_user"
