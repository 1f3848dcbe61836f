"""The main jobs, done from the sign-in page by clicking."""

from playwright.sync_api import expect

from flexreg.days import day_of
from tests import builders as build
from tests import market_builders as market

MFRR = "Manual frequency restoration (mFRR)"


def look_up(person, world):
    person.click("Register a unit")
    number = world.end_user.entity.business_id
    person.fill({"Accounting point": world.point.business_id, "End user": number})
    person.click("Look up")


def decide(operator, case, decision):
    operator.open("Home")
    with operator.page.expect_navigation():
        operator.card(case).get_by_role("link").first.click()
    operator.click("Decide")
    operator.choose(decision)
    operator.click("Save the decision")


def test_a_unit_is_registered_sent_back_and_validated(browse, world):
    provider = browse(world.provider)
    look_up(provider, world)
    provider.fill(
        {
            "Name": "Heater",
            "Direction": "Up",
            "Capacity": "2.5",
            "Contract reference": "K-1",
            "Equipment": "Element",
        }
    )
    provider.click("Register", "Activate", "Save")
    provider.sees("Active")

    operator = browse(world.operator)
    operator.click("Heater", "Decide")
    operator.fill({"Ask for more information": True, "Operator's notes": "How fast does it ramp?"})
    operator.click("Save")

    provider.open("Home")
    provider.sees("The operator needs more information")
    provider.click("Heater")
    provider.sees("How fast does it ramp?")
    provider.click("Edit")
    provider.fill({"Ramp rate": "1"})
    provider.click("Save")
    provider.sees("goes back to pending")
    provider.click("Save")

    operator.open("Home")
    operator.click("Heater", "Decide")
    operator.choose("Validate")
    operator.click("Save")
    provider.open("Inbox")
    provider.sees("Grid validation of Heater is now: Validated.")


def test_a_group_is_taken_to_market_suspended_and_lifted(browse, world):
    build.edit(world.held_unit, grid_validation_status="validated", validated_at=build.day(0))
    market.purchase(world.operator, 8)
    provider, operator = browse(world.provider), browse(world.operator)

    def checklist():
        provider.open("Groups")
        provider.click("Oslo chargers", "Ready for market")
        return provider.page.locator(".heading .badge")

    provider.open("Groups")
    provider.click("Create a group")
    provider.fill({"Name": "Oslo chargers", "Bidding zone": "NO1"})
    provider.click("Create", "Add units")
    provider.fill({"Tick every row": True})
    provider.click("Add to the group", "Continue")
    provider.sees("1 unit joins Oslo chargers.")
    provider.click("Add", "Oslo chargers", "Activate", "Continue", "Save")

    expect(checklist()).to_have_text("Not ready")
    provider.click("Apply as a company", "Send the application")
    decide(operator, "Company applications", "Qualified")
    decide(operator, "Grid prequalifications", "Approved")
    checklist()
    provider.click("Apply for a group", "Send the application")
    provider.sees(MFRR)
    decide(operator, "Group applications", "Prequalified")
    expect(checklist()).to_have_text("Ready")

    operator.open("Groups")
    operator.click("Oslo chargers", "Suspend a group from the grid")
    operator.choose("Breach of conditions")
    operator.click("Continue")
    operator.sees(f"Who is told: {world.provider.name}.")
    operator.click("Suspend")
    expect(checklist()).to_have_text("Not ready")
    operator.click("Lift", "Lift the suspension")
    expect(checklist()).to_have_text("Ready")


def test_after_a_switch_the_first_provider_sees_only_the_old_values(browse, world, clock):
    assert world.held_unit
    rival = browse(world.rival)
    look_up(rival, world)
    rival.click("Take over Charger")
    rival.fill({"Contract reference": "NEW-1", "First day": day_of(build.day(15)).isoformat()})
    rival.click("Continue")
    rival.sees("Before")
    rival.click("Make the contract")

    first = browse(world.provider)
    first.open("Inbox")
    first.sees("on Charger now holds")

    clock.advance(16)
    rival = browse(world.rival)
    rival.open("Units")
    rival.click("Charger", "Edit")
    rival.fill({"Name": "Wallbox", "Capacity": "22.75"})
    rival.click("Save")
    rival.sees("22.75")

    first = browse(world.provider)
    first.open("Units")
    first.click("Charger")
    first.sees("your last day with it")
    for later in ("Wallbox", "22.75", "NEW-1"):
        expect(first.main).not_to_contain_text(later)


def test_a_list_narrows_as_one_types_and_also_without_scripts(browse, world):
    build.contract(build.unit(world.point, name="Heater"), world.provider, world.end_user)
    assert world.held_unit
    for scripts in (True, False):
        provider = browse(world.provider, java_script_enabled=scripts)
        provider.open("Units")
        provider.fill({"Search": "heat"})
        if not scripts:
            provider.click("Filter")
        expect(provider.main.locator("tbody tr")).to_have_count(1)
        assert "q=heat" in provider.page.url
