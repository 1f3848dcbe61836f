"""A write policy refuses by itself, also where its role could not have found the row.

Over HTTP these writes end in a 404, so here the write path is let see every row.
"""

import pytest

from flexreg import actions, models
from flexreg.access import DELETE, UPDATE, Role
from flexreg.actions import write
from flexreg.refusals import FORBIDDEN, Refusal
from tests import builders as build
from tests.calling import actor_for
from tests.market_cases import CASES

ROWS = {
    "CUSP": lambda world: build.contract(world.unit, world.provider, world.end_user, 0),
    "PTYM": lambda world: build.member(world.organisation),
    "SPG": lambda world: world.group,
    "SPGG": lambda world: build.make(
        models.Grant, content_object_id=world.group.id, party_id=world.third_party.id
    ),
    "SPGM": lambda world: build.membership(world.held_unit, world.group),
} | CASES


def case(key, operation, owner="provider"):
    return pytest.param(key, operation, owner, marks=pytest.mark.proves(key))


@pytest.mark.parametrize(
    ("key", "operation", "owner"),
    [
        case("CUSP-SP001", UPDATE),
        case("CUSP-SP001", DELETE),
        case("PTYM-ORG001", UPDATE, "organisation"),
        case("PTYM-ORG001", DELETE, "organisation"),
        case("SPG-SP001", UPDATE),
        case("SPGG-SP001", DELETE),
        case("SPGM-SP001", UPDATE),
        case("SPGM-SP002", DELETE),
        case("SPGPA-SP002", UPDATE),
        case("SPPA-SP002", UPDATE),
    ],
)
def test_stranger_is_refused_even_if_it_finds_the_row(world, monkeypatch, key, operation, owner):
    row, owner = ROWS[key.partition("-")[0]](world), getattr(world, owner)
    stranger = build.party(Role(owner.type))
    monkeypatch.setattr(write, "visible", lambda actor, model: model.objects.all())

    def attempt(party):
        if operation is UPDATE:
            actions.update(actor_for(party), type(row), row.id, {})
        else:
            actions.delete(actor_for(party), type(row), row.id)

    with pytest.raises(Refusal, match="No policy lets you") as refused:
        attempt(stranger)
    assert refused.value.status == FORBIDDEN
    attempt(owner)
