"""Double clicks, Back, reloads and two tabs, over a slow line."""

from contextlib import suppress

import pytest
from playwright.sync_api import Error, expect

from flexreg import models
from flexreg.oauth.clients import find_with_secret
from tests import builders as build
from tests import market_builders as market
from tests.browser.driving import Person
from tests.browser.test_flows import look_up

LATENCY_MS = 200


def slow_down(page):
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    speed = {"downloadThroughput": -1, "uploadThroughput": -1}
    network.send(
        "Network.emulateNetworkConditions", {"offline": False, "latency": LATENCY_MS} | speed
    )


@pytest.fixture(params=[True, False], ids=["with scripts", "without scripts"])
def arrive(request, browse):
    return lambda party: browse(party, java_script_enabled=request.param)


def fumble(person, button, success, typed=()):
    """Double click, reload, go Back and press again. Each must end with the first's success."""
    page = person.page
    slow_down(page)
    target = person.main.get_by_role("button", name=button, exact=True).first
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    page.mouse.dblclick(box["x"] + 5, box["y"] + 5, delay=LATENCY_MS // 4)
    expect(page.locator("body")).to_contain_text(success)
    page.wait_for_load_state()
    events = models.Event.objects.count()
    page.reload()

    if typed is None:
        # The page before answered a form, and the browser offers only to send that again.
        with suppress(Error):
            page.go_back()
        page.wait_for_url("chrome-error://**")
        page.reload()
    else:
        page.go_back()
        person.fill(dict(typed))
        person.click(button)
    expect(page.locator("body")).to_contain_text(success)
    assert models.Event.objects.count() == events


def test_registering_a_unit(arrive, world):
    provider = arrive(world.provider)
    look_up(provider, world)
    typed = {"Name": "Heater", "Direction": "Up", "Capacity": "2", "Contract reference": "K-1"}
    provider.fill(typed)
    fumble(provider, "Register", "The unit is registered.", typed)

    provider.page.go_back()
    provider.fill(typed | {"Name": "Boiler"})
    provider.click("Register")
    provider.sees("This form is already saved")
    assert models.ControllableUnit.objects.count() == 1
    provider.click("Save these too")
    assert models.ControllableUnit.objects.count() == 2


def test_a_switch(arrive, world):
    assert world.held_unit
    rival = arrive(world.rival)
    look_up(rival, world)
    rival.click("Take over Charger")
    rival.fill({"Contract reference": "K-2"})
    rival.click("Continue")
    fumble(rival, "Make the contract", "The contract is made.", None)
    assert models.Contract.objects.filter(provider=world.rival).count() == 1


def test_a_decision(arrive, world):
    case = market.provider_application(world.provider, world.operator)
    operator = arrive(world.operator)
    operator.page.goto(f"/applications/company/{case.id}/decide/")
    operator.choose("Qualified")
    fumble(operator, "Save the decision", "The decision is saved.")
    assert models.ProviderApplication.history.filter(id=case.id).count() == 2


def test_a_comment(arrive, world):
    suspension = market.unit_suspension(world.held_unit, world.operator)
    provider = arrive(world.provider)
    provider.page.goto(f"/suspensions/unit/{suspension.id}/")
    typed = {"Comment": "It is mended."}
    provider.fill(typed)
    fumble(provider, "Add the comment", "The comment is saved.", typed)
    assert models.THREADS[models.UnitSuspension].objects.count() == 1


def test_onboarding(arrive, world):
    fiso = arrive(world.fiso)
    fiso.page.goto("/admin/onboard/")
    typed = {
        "Company name": "Nyflex AS",
        "Organisation number": "987654321",
        "Kind": "Service provider",
        "GLN or EIC": build.gs1(13),
        "Full name": "Ada Ny",
        "Email or national id": "ada@nyflex.example",
        "Username": "ada",
    }
    fiso.fill(typed)
    fumble(fiso, "Onboard", "Nyflex AS is onboarded.", typed)
    link = fiso.main.locator("code").inner_text()
    fiso.page.goto(link[link.index("/sign-in/") :])
    fiso.sees("Your username is ada.")


def test_a_new_api_client(arrive, world):
    manager = arrive(world.organisation)
    manager.page.goto("/organisation/clients/new/")
    manager.fill({"Name": "Dispatch"})
    fumble(manager, "Make the client", "The client is made.", {"Name": "Dispatch"})
    assert find_with_secret(
        models.Client.objects.get().client_id, manager.main.locator(".secret").inner_text()
    )


def test_a_pressed_button_shows_that_it_is_working(browse, world):
    provider = browse(world.provider)
    provider.page.goto("/groups/new/")
    provider.page.route("**/groups/new/**", lambda route: route.fulfill(status=204))
    provider.main.get_by_role("button", name="Create").click()
    expect(provider.main.get_by_role("button", name="Create")).to_have_attribute(
        "aria-busy", "true"
    )


def test_a_morning_as_two_parties_in_two_tabs(browse, world):
    assert world.held_unit
    provider = browse(world.provider)
    build.member(world.fiso, models.Login.objects.get().entity)
    slow_down(provider.page)
    provider.open("Groups")
    provider.click("Create a group")
    provider.fill({"Name": "Night pool", "Bidding zone": "NO1"})

    fiso = Person(provider.page.context.new_page())
    slow_down(fiso.page)
    fiso.page.goto("/party/")
    fiso.main.get_by_role("button", name=world.fiso.name).click()
    fiso.open("Admin")
    fiso.click("Controllable units", "Charger")
    fiso.fill({"Name": "Garage charger"})

    provider.click("Create")
    provider.open("Units")
    provider.main.get_by_label("Search").fill("nothing like it")
    provider.sees("Nothing matches.")
    provider.page.reload()
    expect(provider.page.locator("header summary")).to_contain_text(world.provider.name)
    fiso.click("Save")

    def author(row):
        return models.Identity.objects.get(id=row.recorded_by).party

    assert author(models.Group.objects.get(provider=world.provider)) == world.provider
    assert author(models.ControllableUnit.objects.get(name="Garage charger")) == world.fiso
    fiso.page.get_by_role("button", name="Sign out").click()
    expect(fiso.page).to_have_url("/sign-in/")
    provider.page.locator("header summary").click()
    provider.page.get_by_role("button", name="Sign out").click()
    expect(provider.page).to_have_url("/sign-in/")
    assert fiso.problems == []
