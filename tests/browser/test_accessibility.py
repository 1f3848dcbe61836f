"""The main pages meet WCAG 2.1 AA as far as axe-core can tell, and fit a phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from flexreg import models
from flexreg.vocabulary import address_of, history_of
from tests.api.full_register import fill

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


def main_pages():
    unit, group = models.ControllableUnit.objects.first(), models.Group.objects.first()
    of_group = [address_of(group) + part for part in ("", "readiness/", "members/", "status/")]
    cases = [
        address_of(model.objects.first())
        for model in (models.Prequalification, models.UnitSuspension)
    ]
    lists = ["/", "/units/", "/inbox/", "/groups/", "/applications/", "/products/", "/search/?q=r"]
    forms = ["/units/register/", f"{address_of(unit)}edit/", "/account/clients/new/"]
    return {
        None: ["/sign-in/"],
        "SP": [*lists, address_of(unit), history_of(unit), *of_group, *cases, *forms, "/nowhere/"],
        "SO": ["/", "/notices/", f"{address_of(unit)}validate/", f"{cases[0]}decide/"],
        "EU": ["/"],
        "ORG": ["/organisation/members/"],
    }


@pytest.mark.parametrize(("width", "locale"), [(1280, "en-GB"), (390, "nb")])
def test_the_main_pages_have_no_violation_and_no_sideways_scroll(browse, width, locale):
    callers, found = fill(), {}
    for role, paths in main_pages().items():
        party = role and models.Party.objects.get(id=callers[role].actor.party)
        page = browse(party, viewport={"width": width, "height": 800}, locale=locale).page
        for path in paths:
            assert page.goto(path).status == (404 if path == "/nowhere/" else 200), path
            results = Axe().run(page, options=WCAG)
            if results.violations_count:
                found[role, path] = results.generate_report()
            if page.evaluate("document.documentElement.scrollWidth") > width:
                found[role, path] = "wider than the window"
    assert found == {}
