"""The portal of a provider in trouble, and of an end user who wants to be rid of a contract."""

import re

import pytest

from flexreg import models
from flexreg.vocabulary import address_of
from tests import builders as build
from tests.actions.signing import sign, span
from tests.actions.test_termination import share
from tests.api.full_register import fill
from tests.calling import ok
from tests.exchange.spreadsheets import on
from tests.portal.visiting import Visitor, errors_of, main_of, text_of

WHY = "not in good standing"


def links(page):
    return {text_of(link) for link in page.select("a[href]")}


def test_every_link_that_a_provider_in_trouble_is_offered_opens_and_says_why(db, clock):
    provider = models.Party.objects.get(id=fill()["SP"].actor.party_id)
    visitor = Visitor(provider)
    assert WHY not in text_of(visitor.page("/"))
    build.edit(provider, status="suspended")

    waiting = ["/", "/units/", "/contracts/", "/groups/", "/applications/", "/products/"]
    seen = set(waiting)
    while waiting:
        response = visitor.get(path := waiting.pop(), follow=True)
        assert response.status_code == 200, path
        assert WHY in text_of(response), path
        for target in main_of(response).select("a[href^='/'], [formaction^='/']"):
            address = target.get("href") or target["formaction"]
            kind = re.sub(r"[0-9]+|\?.*", "", address)
            if kind not in seen and "export=" not in address and "/history/" not in address:
                seen.add(kind)
                waiting.append(address)
    assert {"/contracts//end/", "/groups//members//remove/", "/groups//members/end/"} <= seen


def test_a_provider_in_trouble_ends_and_deletes_but_is_offered_nothing_else(world):
    grant, contract = share(world, world.active_group), models.Contract.objects.get()
    undated = build.contract(world.unit, world.provider, world.end_user, None)
    visitor = Visitor(build.edit(world.provider, status="inactive"))
    here, group = address_of(contract), address_of(world.active_group)

    assert "Restore" not in links(visitor.page(address_of(undated)))
    assert not {"Add units", "Share", "Rename"} & links(visitor.page(group))
    assert (
        visitor.page(f"{here}edit/").find(attrs={"name": "contract_reference"}).has_attr("disabled")
    )
    for path in ("/units/register/", f"{address_of(world.held_unit)}edit/", f"{group}share/"):
        assert visitor.get(path).status_code == 403

    assert visitor.submit(f"{here}end/", valid_to=on(5)).status_code == 302
    assert "PTY-VAL006" in errors_of(visitor.submit(f"{here}end/", valid_to=on(6)))[""]
    assert span(contract) == (-100, 6)
    stop = visitor.page(group).select_one(f"a[href^='{group}share/{grant.id}/']")
    assert visitor.submit(stop["href"]).status_code == 302
    assert not models.Grant.objects.exists()


@pytest.fixture
def running(world, settings):
    settings.FIS_END_USER_REVOCATION = True
    return build.contract(world.unit, world.provider, world.end_user)


def asked(visitor, contract):
    path = f"{address_of(contract)}revoke/"
    return path, text_of(visitor.page(path))


def test_an_end_user_sees_the_effect_and_then_revokes_a_running_contract(world, running):
    visitor = Visitor(world.end_user)
    assert "Revoke" in links(visitor.page(address_of(running)))
    path, effect = asked(visitor, running)
    assert f"with {world.provider} has its last day on 15 Jun" in effect
    assert (span(running), models.Revocation.objects.count()) == ((-100, None), 0)
    assert visitor.submit(path).url == address_of(running)
    assert span(running) == (-100, 1)


def test_an_end_user_sees_the_days_go_back_and_then_revokes_a_switch(world, running):
    switch = models.Contract.objects.get(id=ok(sign(world, world.rival, 14))["id"])
    visitor = Visitor(world.end_user)
    path, effect = asked(visitor, switch)
    assert f"with {world.rival} is withdrawn" in effect
    assert f"{world.provider} gets the unit Charger back" in effect
    assert visitor.submit(path).url == "/contracts/"
    assert (span(switch), span(running)) == ((None, None), (-100, None))


def test_the_provider_reads_of_a_revocation_that_moved_no_day(world, running):
    build.edit(running, valid_to=build.day(1))
    Visitor(world.end_user).submit(f"{address_of(running)}revoke/")
    assert "The end user has revoked contract" in text_of(Visitor(world.provider).page("/inbox/"))


def test_nobody_else_has_the_button_or_the_page(world, running):
    path = f"{address_of(running)}revoke/"
    assert "Revoke" not in links(Visitor(world.provider).page(address_of(running)))
    assert Visitor(world.provider).post(path, {"confirmed": ""}).status_code == 403
    assert Visitor(world.other_end_user).post(path, {"confirmed": ""}).status_code == 404
    assert span(running) == (-100, None)


def test_without_the_setting_the_end_user_is_told_whom_to_contact(world, running, settings):
    settings.FIS_END_USER_REVOCATION = False
    visitor, keeper = Visitor(world.end_user), world.fiso
    page = visitor.page(address_of(running))
    assert "Revoke" not in links(page)
    assert re.search(f"contact {world.provider}.*operator: {keeper}", text_of(page))
    assert visitor.post(f"{address_of(running)}revoke/", {"confirmed": ""}).status_code == 403
