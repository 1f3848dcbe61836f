"""Who gets in to the admin, and how far their scopes let them."""

import re

from flexreg import models
from flexreg.access import Role
from flexreg.admin.display import address
from tests import builders as build
from tests.admin.visiting import page_of
from tests.portal.visiting import Visitor, text_of


def test_a_member_of_fiso_who_acts_as_another_party_must_switch_first(world):
    visitor = Visitor(world.provider)
    build.member(world.fiso, visitor.person)
    assert re.fullmatch(r"/as/\d+/party/\?next=/as/\d+/admin/", visitor.get("/admin/").url)
    visitor.post("/party/", {"party": world.fiso.id})
    assert visitor.get("/admin/").status_code == 200


def test_the_admin_closes_when_the_membership_ends(world, fiso):
    build.member(world.fiso)
    build.remove(models.PartyMembership.objects.get(entity=fiso.person))
    assert fiso.get("/admin/").status_code == 403


def test_the_admin_closes_when_the_party_is_terminated(world, fiso):
    build.party(Role.FISO)
    build.edit(world.fiso, status="terminated")
    assert fiso.get("/admin/").status_code == 403


def test_another_party_cannot_post(world):
    response = Visitor(world.provider).post(page_of(world.held_unit), {"name": "Taken"})
    assert response.status_code == 403
    assert models.ControllableUnit.objects.get().name == "Charger"


def test_a_member_who_may_only_read_sees_records_and_changes_nothing(world):
    reader = Visitor(world.fiso, ["read:data"])
    page = reader.page(page_of(world.held_unit))
    assert "Element" in text_of(page)
    assert not page.select("input[type=text], input[type=submit]")
    for path in (
        page_of(world.held_unit),
        page_of(world.area),
        page_of(models.PointArea.objects.get(), "delete"),
        address(models.GridArea, "add"),
        page_of(reader.person, "login"),
        "/admin/onboard/",
    ):
        assert reader.post(path, {"name": "New", "username": "new"}).status_code == 403, path


def test_a_member_with_a_narrow_scope_sees_only_that_resource(world):
    clerk = Visitor(world.fiso, ["manage:data:party_membership"])
    assert [each.text for each in clerk.page("/admin/").select("th a")] == ["Party memberships"]
    assert world.fiso.name not in text_of(clerk.page(address(models.PartyMembership, "changelist")))
    for model in (models.Entity, models.AccountingPoint, models.Notice):
        assert clerk.get(address(model, "changelist")).status_code == 403
    query = {"app_label": "flexreg", "model_name": "partymembership", "field_name": "entity"}
    assert clerk.get("/admin/autocomplete/", query).status_code == 403


def test_the_admin_is_in_english_whatever_the_browser_prefers(fiso):
    response = fiso.get(address(models.Party, "changelist"), headers={"Accept-Language": "nb"})
    assert "By status" in text_of(response)
