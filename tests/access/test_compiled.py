"""A compiled policy keeps its text and nothing else, so it never outlives a right."""

import pytest
from django.db.models import BigIntegerField

from flexreg import models
from flexreg.access import Role, visible
from flexreg.access.actor import MARKET_PARTIES
from flexreg.access.policies import messages
from flexreg.models import compiled
from flexreg.models.derived import select_from
from tests import builders as build
from tests.calling import actor_for


@pytest.mark.parametrize("role", sorted(MARKET_PARTIES - {Role.FISO}))
@pytest.mark.parametrize("events", [messages._tested, messages._listed], ids=["tested", "listed"])
def test_building_the_event_policy_reads_neither_clock_nor_data(
    db, clock, role, events, monkeypatch, django_assert_num_queries
):
    actor = actor_for(build.party(role))
    events(actor)
    monkeypatch.setattr(compiled, "_is_compiling", compiled.ContextVar("always", default=True))

    with django_assert_num_queries(0):
        first = events.__wrapped__(actor).query.sql_with_params()
    clock.advance(3)

    assert events.__wrapped__(actor).query.sql_with_params() == first


@pytest.mark.proves("EVENT-COM001")
@pytest.mark.parametrize("many_units", [0, 3000], ids=["tested", "listed"])
def test_events_follow_the_clock_and_the_groups_between_two_reads(
    world, clock, many_units, monkeypatch
):
    monkeypatch.setattr(messages, "MANY_UNITS", many_units)
    unit, group = world.held_unit, build.group(world.provider)
    build.membership(unit, group)
    build.unit(build.point(build.area(world.other_operator), world.end_user, world.supplier))
    build.edit(models.AreaOperator.objects.get(area=world.area), valid_to=build.day(5))
    successor = {"operator_id": world.other_operator.id, "valid_from": build.day(5)}
    build.make(models.AreaOperator, area_id=world.area.id, **successor)
    buyer = build.party(Role.SO)
    actors = [actor_for(party) for party in (world.other_operator, buyer)]

    def reads_the_unit():
        of_unit = {"resource": "controllable_unit", "record_id": unit.id}
        return [visible(actor, models.Event).filter(**of_unit).exists() for actor in actors]

    assert reads_the_unit() == [False, False]
    clock.advance(5)
    assert reads_the_unit() == [True, False]
    build.make(models.Prequalification, group_id=group.id, operator_id=buyer.id)
    assert reads_the_unit() == [True, True]


def test_a_compiled_query_inside_another_is_as_fresh(db):
    ids = iter(build.party(Role.SP).id for _party in range(2))

    @compiled.compiled
    def inner(_key):
        return models.Party.objects.filter(id=compiled.fresh(BigIntegerField(), next, ids))

    @compiled.compiled
    def outer(key):
        return select_from(models.Party, inner(key))

    first, second = (select_from(models.Party, outer(1)).get() for _read in range(2))
    assert first != second
