"""The register's operator at work in the admin, under the content security policy."""

from playwright.sync_api import expect

from flexreg import models
from tests import builders as build


def test_fiso_onboards_a_company(browse, world):
    fiso = browse(world.fiso)
    fiso.open("Admin")
    fiso.click("Onboard a company")
    fiso.fill(
        {
            "Company name": "Nyflex AS",
            "Organisation number": "987654321",
            "Kind": "Service provider",
            "GLN or EIC": build.gs1(13),
            "Full name": "Ada Ny",
            "Email or national id": "ada@nyflex.example",
            "Username": "ada",
        }
    )
    fiso.click("Onboard")
    fiso.sees("Nyflex AS is onboarded")
    fiso.sees("/sign-in/password/")

    colleague = build.person("Bo Ny")
    with fiso.page.expect_navigation():
        fiso.main.get_by_role("row", name="Service provider").get_by_role("link").click()
    fiso.main.get_by_text("Add another Party membership").click()
    line = fiso.main.locator("#partymembership-1")
    line.locator(".select2-selection").click()
    fiso.page.locator(".select2-search__field").fill("Bo N")
    fiso.page.get_by_role("option", name=colleague.business_id).click()
    line.get_by_label("read:data").check()
    fiso.click("Save")
    fiso.sees("Nyflex AS is saved.")

    members = models.PartyMembership.objects.filter(party__name="Nyflex AS")
    assert {member.entity.name for member in members} == {"Ada Ny", "Bo Ny"}


def test_an_edit_that_breaks_a_rule_is_refused_beside_its_field(browse, world):
    unit = world.unit
    fiso = browse(world.fiso)
    fiso.open("Admin")
    fiso.click("Controllable units", unit.name)
    fiso.fill({"Status": "Active"})
    fiso.click("Save")
    expect(fiso.main.locator(".field-status .errorlist")).to_contain_text("CU-VAL004")
    assert models.ControllableUnit.objects.get().status == "new"

    fiso.fill({"Status": "New", "Name": "Garage charger"})
    fiso.click("Save and continue editing", "History")
    fiso.sees("Name: Charger → Garage charger")
