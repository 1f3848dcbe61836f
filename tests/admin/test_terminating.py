"""The admin shows what terminating a provider will do before it does it."""

import re

import pytest

from flexreg import models
from tests import builders as build
from tests.actions.signing import span
from tests.actions.test_termination import contract_of, share
from tests.admin.visiting import errors, page_of, save, send, values_of
from tests.portal.visiting import Visitor, main_of, text_of

EFFECT = re.compile("2 running contracts .* 1 coming contract .* 1 grant ")


@pytest.fixture
def running(world):
    for days in [(0, 9), (-9, 1), (-9, -1), (3, None), (None, None)]:
        contract_of(world, world.provider, *days)
    contract_of(world, world.rival)
    share(world, world.group)
    return contract_of(world, world.provider)


def test_a_form_that_terminates_a_provider_is_saved_only_when_confirmed(world, fiso, running):
    asked = send(fiso, page_of(world.provider), {"status": "terminated", "name": "Estate"})
    assert EFFECT.search(text_of(asked))
    assert span(running) == (-100, None)
    assert not models.Party.objects.filter(status="terminated").exists()

    assert fiso.post(page_of(world.provider), values_of(main_of(asked))).status_code == 302
    assert span(running) == (-100, 1)
    assert models.Party.objects.get(status="terminated").name == "Estate"


def test_the_button_terminates_and_is_offered_while_anything_is_left(world, fiso, running):
    here, there = page_of(world.provider), page_of(world.provider, "terminate")
    assert fiso.page(here).find(href=there).text == "Terminate"
    models.Party.objects.filter(id=world.provider.id).update(status="terminated")
    assert fiso.page(here).find(href=there).text == "Finish the termination"

    assert EFFECT.search(text_of(fiso.page(there)))
    assert span(running) == (-100, None)
    assert fiso.submit(there).status_code == 302
    assert span(running) == (-100, 1)
    assert not fiso.page(here).find(href=there)


def test_only_a_provider_has_the_page_and_only_for_who_may_write(world, fiso):
    assert fiso.get(page_of(world.operator, "terminate")).status_code == 404
    save(fiso, page_of(world.operator), {"status": "terminated"})
    reader = Visitor(world.fiso, ["read:data"])
    assert reader.post(page_of(world.provider, "terminate"), {"confirmed": ""}).status_code == 403


def test_the_last_operator_cannot_suspend_itself(world, fiso):
    assert "PTY-VAL007" in errors(send(fiso, page_of(world.fiso), {"status": "suspended"}))


def test_a_terminated_providers_contract_cannot_be_dated(world, fiso):
    contract = contract_of(world, world.provider, 3)
    build.edit(world.provider, status="terminated")
    assert "PTY-VAL006" in errors(send(fiso, page_of(contract), {"valid_from": "2027-07-01"}))
