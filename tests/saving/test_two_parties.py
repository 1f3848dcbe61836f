"""One person as two parties in two tabs."""

import pytest

from flexreg import models
from tests import builders as build
from tests.portal.visiting import Visitor
from tests.saving.tabs import Tab, with_two_parties

GROUP = {"name": "Night pool", "bidding_zone": "NO1"}


@pytest.fixture
def visitor(world):
    return with_two_parties(world.provider, world.rival)


def switch(visitor, party):
    return Tab(visitor, "/party/").press(str(party.id))


def test_a_form_is_saved_for_the_party_that_its_page_showed(world, visitor):
    form = Tab(visitor, "/groups/new/")
    assert switch(visitor, world.rival).party.startswith(world.rival.name)
    assert form.press("Create", **GROUP).party.startswith(world.provider.name)
    assert models.Group.objects.get().provider == world.provider


def test_the_ticket_wins_over_the_address(world, visitor):
    ticket = Tab(visitor, "/groups/new/").value("ticket")
    switch(visitor, world.rival)
    answer = visitor.post(f"/as/{world.rival.id}/groups/new/", GROUP | {"ticket": ticket})
    assert answer.url.startswith(f"/as/{world.provider.id}/")
    assert models.Group.objects.get().provider == world.provider


def test_a_client_is_made_for_the_organisation_on_the_page(world):
    other = build.party(build.Role.ORG)
    visitor = with_two_parties(world.organisation, other)
    form = Tab(visitor, "/organisation/clients/new/")
    switch(visitor, other)
    form.press("Make the client")
    assert models.Client.objects.get().entity_id == world.organisation.entity_id


def test_acknowledging_all_clears_the_inbox_on_the_page(world):
    build.unit(world.point)
    build.unit(build.point(build.area(world.other_operator)))
    visitor = with_two_parties(world.other_operator, world.operator)
    inbox = Tab(visitor, "/inbox/")
    switch(visitor, world.operator)
    inbox.press("Acknowledge all")
    unread = models.Notification.objects.filter(acknowledged=False).values_list("party", flat=True)
    assert world.operator.id in unread
    assert world.other_operator.id not in unread


def test_a_providers_edit_is_not_recorded_as_fisos(world):
    visitor = with_two_parties(world.provider, world.fiso)
    form = Tab(visitor, f"/units/{world.held_unit.id}/edit/")
    switch(visitor, world.fiso)
    form.press("Save", name="Heater")
    author = models.ControllableUnit.objects.get(name="Heater").recorded_by
    assert models.Identity.objects.get(id=author).party == world.provider


def test_a_party_that_is_lost_is_refused_and_the_text_is_kept(world, visitor):
    form = Tab(visitor, "/groups/new/")
    switch(visitor, world.rival)
    build.remove(models.PartyMembership.objects.get(entity=visitor.person, party=world.provider))
    assert form.press("Create", **GROUP).status == 403
    assert "You can no longer act as the party" in form.text
    assert "Night pool" in form.text
    assert not models.Group.objects.exists()


def test_a_tab_keeps_its_party_through_links_and_reloads(world, visitor):
    assert world.held_unit
    tab = Tab(visitor, "/units/")
    switch(visitor, world.rival)
    assert "Charger" in tab.reload().text
    assert tab.follow("Charger").party.startswith(world.provider.name)
    assert tab.press("Norsk").party.startswith(world.provider.name)


def test_the_admin_stays_open_beside_another_party(world):
    visitor = with_two_parties(world.fiso, world.provider)
    admin = Tab(visitor, "/admin/")
    switch(visitor, world.provider)
    assert admin.reload().follow("Parties").status == 200
    assert admin.address.startswith(f"/as/{world.fiso.id}/admin/")


def test_a_plain_address_opens_as_the_party_last_chosen(world, visitor):
    switch(visitor, world.rival)
    Tab(visitor, f"/as/{world.provider.id}/")
    assert visitor.get("/units/").context["header"].party == world.rival


def test_a_person_with_one_party_keeps_plain_addresses(world):
    assert "/as/" not in str(Tab(Visitor(world.provider), "/units/").html)


@pytest.mark.parametrize("party_id", ["provider", 987_654])
def test_an_address_opens_no_party_that_the_person_lacks(world, party_id):
    party_id = world.held_unit and world.provider.id if party_id == "provider" else party_id
    tab = Tab(Visitor(world.rival), f"/as/{party_id}/units/")
    assert "Choose a party" in tab.text
    assert "Charger" not in tab.text


def test_the_api_is_not_under_a_partys_address(world, visitor):
    assert visitor.get(f"/as/{world.provider.id}/api/v0/openapi.json").status_code == 404


def test_no_address_leads_to_another_site(world, visitor):
    asked = {"party": world.rival.id, "next": "/as/1//elsewhere.example/"}
    assert visitor.post("/party/", asked).url == f"/as/{world.rival.id}/"


def test_signing_out_works_from_a_tab_of_an_earlier_session(world):
    visitor = Visitor(world.provider)
    visitor.handler.enforce_csrf_checks = True
    old = Tab(visitor, "/")
    visitor.cookies["csrftoken"] = "a" * 32
    assert old.press("Sign out").address == "/sign-in/"
    assert visitor.get("/").url.startswith("/sign-in/")


def test_another_site_cannot_sign_anyone_out(world):
    visitor = Visitor(world.provider)
    visitor.handler.enforce_csrf_checks = True
    forged = {"csrfmiddlewaretoken": "a" * 64}
    origin = {"Origin": "https://elsewhere.example"}
    assert visitor.post("/sign-out/", forged, headers=origin).status_code == 403
    assert visitor.get("/").status_code == 200
