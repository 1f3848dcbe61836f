"""A write that takes something says so first, through the portal and the admin."""

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.days import day_of
from tests import builders as build
from tests import market_builders as market
from tests.admin.test_people import company
from tests.admin.visiting import page_of
from tests.portal.visiting import Visitor
from tests.saving.tabs import Tab


def fresh(row):
    return type(row).objects.get(id=row.id)


def on(day):
    return day_of(build.day(day)).isoformat()


def effects(tab):
    """What the page says will happen, when it asks."""
    assert tab.html.select_one("[name=preview]"), tab.text
    return " ".join(each.text for each in tab.html.select(".effects li, .question li"))


@pytest.fixture
def admission(world):
    """The application of a group that is ready for the operator's market."""
    build.edit(world.held_unit, grid_validation_status="validated", validated_at=build.day(0))
    market.qualification(world.provider, world.operator, (1, 2))
    market.approve(world.active_group)
    return market.group_application(world.active_group, world.operator, status="prequalified")


@pytest.mark.parametrize(("rivals_end", "loss"), [(None, "loses the unit"), (60, "loses all of")])
def test_fiso_is_told_what_a_later_last_day_takes_from_a_rival(world, rivals_end, loss):
    ours = build.contract(world.unit, world.provider, world.end_user, -100, -5)
    rivals = build.contract(world.unit, world.rival, world.end_user, -5, rivals_end)
    tab = Tab(Visitor(world.fiso), page_of(ours)).press("Save", valid_to=on(180))
    assert f"{world.rival.name} {loss}" in effects(tab)
    assert fresh(rivals).period == rivals.period
    assert "is saved" in tab.press("Confirm and save").text
    assert fresh(rivals).period != rivals.period


def test_an_ordinary_change_is_saved_without_a_question(world):
    assert "is saved" in Tab(Visitor(world.fiso), page_of(world.unit)).press("Save", name="A").text


def test_a_unit_from_another_grid_is_announced_with_a_way_out(world, admission):
    far = build.unit(build.point(build.area(world.other_operator), world.end_user), name="Far")
    build.contract(far, world.provider, world.end_user)
    tab = Tab(Visitor(world.provider), f"/groups/{admission.group_id}/add-units/?id={far.id}")
    assert world.other_operator.name in effects(tab.press("Continue"))
    assert "ready" in effects(tab)
    assert "choose a later first day" in tab.text
    assert "15 Jul 2027" in effects(tab.press("Go back").press("Continue", valid_from=on(30)))


def test_moving_an_approval_to_other_products_is_announced(world, admission):
    tab = Tab(Visitor(world.operator), f"/applications/group/{admission.id}/edit/")
    assert "Manual congestion" in effects(tab.press("Save", product_type_ids=[2]))
    assert fresh(admission).product_type_ids == [1]


def test_reopening_a_companys_application_is_announced(world):
    qualified = market.qualification(world.provider, world.operator)
    tab = Tab(Visitor(world.operator), f"/applications/company/{qualified.id}/decide/")
    assert "apply" in effects(tab.press("Save the decision", status="in_progress"))
    assert fresh(qualified).status == "qualified"


def test_removing_an_areas_operator_is_announced_and_is_a_notice(world):
    assert world.unit
    fiso, row = Visitor(world.fiso), models.AreaOperator.objects.get(area=world.area)
    tab = Tab(fiso, page_of(row, "delete"))
    assert f"{world.operator.name} loses 1 unit" in effects(tab)
    assert world.area.name not in Tab(fiso, "/notices/").text
    tab.press("Delete")
    assert world.area.name in Tab(fiso, "/notices/").text


def test_removing_an_active_units_last_resource_is_announced(world):
    resource = models.TechnicalResource.objects.get(unit=world.held_unit)
    path = f"/units/{resource.unit_id}/resources/{resource.id}/remove/"
    assert "no technical resource" in effects(Tab(Visitor(world.provider), path))
    build.technical_resource(world.held_unit)
    assert "no technical resource" not in effects(Tab(Visitor(world.provider), path))


def test_putting_a_terminated_unit_in_a_group_is_announced(world):
    unit = build.edit(world.held_unit, status="terminated")
    tab = Tab(Visitor(world.provider), f"/groups/{world.group.id}/add-units/?id={unit.id}")
    assert "terminated" in effects(tab.press("Continue"))


def test_taking_over_a_terminated_unit_is_announced(world):
    unit = build.edit(world.unit, status="terminated")
    numbers = {"end_user": world.end_user.entity.business_id}
    tab = Tab(Visitor(world.rival), "/units/register/")
    tab.press("Look up", accounting_point=world.point.business_id, **numbers)
    tab.open(f"/units/register/{world.point.id}/{unit.id}/")
    assert "terminated" in effects(tab.press("Continue", contract_reference="K-2"))


def test_a_provider_is_told_of_a_rivals_loss_in_one_fixed_sentence(world):
    def preview(unit):
        tab = Tab(Visitor(world.rival), "/units/register/")
        numbers = {"end_user": world.end_user.entity.business_id}
        tab.press("Look up", accounting_point=world.point.business_id, **numbers)
        tab.open(f"/units/register/{world.point.id}/{unit.id}/")
        return effects(tab.press("Continue", contract_reference="K-2"))

    build.contract(world.unit, world.provider, world.end_user, -100, 40)
    build.contract(world.unit, build.party(Role.SP), world.end_user, 40)
    assert preview(world.unit) == preview(world.held_unit)
    assert world.provider.name not in preview(world.held_unit)


def onboard(world, **typed):
    return Tab(Visitor(world.fiso), "/admin/onboard/").press("Onboard", **company() | typed)


def test_onboarding_asks_before_it_binds_a_gln_to_a_known_company(world):
    known = build.organisation("Fleks AS")
    tab = onboard(world, **{"company-business_id": known.business_id})
    assert "This number is Fleks AS" in effects(tab)
    assert "“Nyflex AS” is not stored" in effects(tab)
    assert not models.Party.objects.filter(entity=known).exists()
    assert "Fleks AS is onboarded" in tab.press("Continue").text


@pytest.mark.parametrize("made_up", ["707057500000000018 - ENT", "End user at 707057500000000018"])
def test_a_real_name_replaces_a_placeholder(world, made_up):
    known = build.person(made_up)
    onboard(world, **{"people-2-business_id": known.business_id}).press("Continue")
    assert fresh(known).name == "Bo Ny"


@pytest.mark.parametrize("access", ["admin", "write", "read"])
def test_onboarding_makes_an_administrator_only_when_asked(world, access):
    onboard(world, **{"people-0-access": access})
    joined = models.PartyMembership.objects.filter(entity__name="Ada Ny")
    assert joined.filter(party__type="service_provider").exists()
    assert joined.filter(party__type="organisation").exists() == (access == "admin")


@pytest.mark.parametrize("everywhere", [True, False])
def test_removing_a_colleague_names_their_other_memberships(world, everywhere):
    head_office, person = world.organisation, build.person()
    membership = build.member(build.party(Role.SP, head_office.entity), person)
    build.member(head_office, person)
    elsewhere = build.member(world.rival, person)
    tab = Tab(Visitor(head_office), f"/organisation/members/{membership.id}/remove/")
    assert f"They are also a member of: {head_office.name}" in tab.text
    assert "may add themselves back" in tab.text
    assert world.rival.name not in tab.text

    tab.press("Remove the member", **{"everywhere": "on"} if everywhere else {})
    if everywhere:
        assert f"can no longer act as {head_office.name}" in effects(tab)
        tab.press("Remove the member")
    left = set(models.PartyMembership.objects.filter(entity=person).values_list("party", flat=True))
    assert left == {elsewhere.party_id} | (set() if everywhere else {head_office.id})
