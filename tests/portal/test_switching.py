"""The portal shows the days that a switch takes, and that they go back."""

import pytest

from flexreg import models
from flexreg.access import visible
from tests import builders as build
from tests.actions.signing import span
from tests.calling import actor_for
from tests.portal.visiting import Visitor, text_of


@pytest.fixture
def switch(world):
    return build.contract(world.held_unit, world.rival, world.end_user, 20)


def lanes(party, unit):
    return [
        text_of(name) for name in Visitor(party).page(f"/units/{unit.id}/").select(".lane > span")
    ]


def preview_of_withdrawing(party, contract):
    visitor, path = Visitor(party), f"/contracts/{contract.id}/withdraw/"
    return text_of(visitor.page(path))


@pytest.mark.proves("CUSP-SP003", "CUSP-FISO003")
def test_the_loser_and_fiso_see_the_days_that_may_return_and_nobody_else(world, switch):
    for party, is_shown in [
        ("provider", True),
        ("fiso", True),
        ("rival", False),
        ("operator", False),
    ]:
        assert ("May return" in lanes(getattr(world, party), switch.unit)) is is_shown, party
    assert not visible(actor_for(world.rival), models.Displacement).exists()


def test_they_are_no_longer_shown_once_the_switch_is_frozen(world, switch, clock):
    clock.advance(34)
    assert "May return" in lanes(world.provider, switch.unit)
    clock.advance(1)
    assert "May return" not in lanes(world.provider, switch.unit)


def test_a_withdrawal_says_first_that_days_go_back_and_names_them_only_to_fiso(world, switch):
    old = models.Contract.objects.get(provider=world.provider)

    as_rival = preview_of_withdrawing(world.rival, switch)
    assert "they go back, and it is told" in as_rival
    assert str(old) not in as_rival
    assert f"back from 5 Jul 2027 (contract {old})" in preview_of_withdrawing(world.fiso, switch)
    assert span(old) == (-100, 20)

    Visitor(world.rival).submit(f"/contracts/{switch.id}/withdraw/")
    assert span(old) == (-100, None)
