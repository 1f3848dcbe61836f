"""A former party cannot tell that the last version it saw has been replaced."""

import pytest
from django.utils import timezone

from flexreg import models
from flexreg.access import Role
from flexreg.days import day_of
from flexreg.vocabulary import address_of, history_of
from tests import builders as build
from tests import market_builders as market
from tests.access import test_time_bound_views as views
from tests.calling import Caller, actor_for, ok, refusal
from tests.portal.visiting import Visitor, text_of

RELATIONS = {
    "provider": views.as_provider,
    "end user": views.as_end_user,
    "supplier": views.as_supplier,
    "balance party": views.as_balance_party,
    "market operator": views.through_a_grant(Role.MO),
    "third party": views.through_a_grant(Role.TP),
}


def ends(caller, row):
    return [(each["replaced_at"], each["replaced_by"]) for each in caller.versions(row)]


def answers(caller, row):
    """What the API tells of when a record's versions ended, in every way of asking."""
    resource = row._meta.db_table
    history = f"{resource}_history"
    return {
        "list": caller.rows(history),
        "by id": [ok(caller.get(f"{history}/{each}")) for each in caller.ids(history)],
        "current": caller.ids(history, replaced_at="is.null"),
        "by nobody": caller.ids(history, replaced_by="is.null"),
        "lately": caller.ids(history, replaced_at=f"gte.{day_of(build.day(-1))}"),
        "in order": caller.ids(history, order="replaced_by.asc,id.desc"),
        "as of now": caller.rows(resource, as_of=timezone.now().isoformat()),
        "as CSV": caller.get(history, {"Accept": "text/csv"}).getvalue(),
        "events": caller.ids("event"),
    }


@pytest.mark.parametrize("relation", RELATIONS)
def test_changes_after_the_last_period_alter_no_answer(world, clock, relation):
    reader = Caller(RELATIONS[relation](world, 0, 10))
    unit, fiso = world.unit, actor_for(world.fiso)
    kept, gone = build.technical_resource(unit), build.technical_resource(unit)
    build.edit(unit, fiso, name="Known")
    build.edit(kept, fiso, name="Known")
    clock.move_to(build.day(10))
    before = [answers(reader, row) for row in (unit, kept)]

    build.edit(unit, name="Later")
    build.edit(kept, name="Later")
    build.remove(gone)

    assert [answers(reader, row) for row in (unit, kept)] == before
    for row in (unit, kept):
        truly = ends(Caller(world.fiso), row)
        assert truly[1][0] is not None
        assert ends(reader, row) == [truly[0], (None, None)]
        assert truly[0][1] == fiso.identity_id


def test_a_provider_that_comes_back_learns_when_its_last_version_ended(world, clock):
    provider = Caller(views.as_provider(world, 0, 10))
    clock.advance(11)
    build.edit(world.unit, name="Later")
    assert ends(provider, world.unit) == [(None, None)]

    build.contract(world.unit, world.provider, world.end_user, 20)
    assert ends(provider, world.unit) == ends(Caller(world.fiso), world.unit)


@pytest.mark.proves("CU-SP005")
def test_a_creator_sees_versions_end_only_until_a_rival_starts(world, clock):
    unit = build.unit(world.point, actor_for(world.provider))
    build.contract(unit, world.rival, world.end_user, 5)
    build.edit(unit, name="Known")
    clock.advance(6)
    build.edit(unit, name="Later")
    first, last = ends(Caller(world.provider), unit)
    assert None not in first
    assert last == (None, None)


@pytest.mark.proves("CUS-SP002")
def test_a_former_providers_history_and_pages_do_not_date_later_changes(world, clock):
    unit = world.held_unit
    stop = market.unit_suspension(unit, world.operator)
    resource = models.TechnicalResource.objects.get()
    build.contract(unit, world.rival, world.end_user, 5)
    clock.advance(6)
    visitor = Visitor(world.provider)

    def pages():
        histories = [text_of(visitor.page(history_of(row))) for row in (unit, resource, stop)]
        return histories, str(visitor.page(address_of(unit)).select("svg"))

    before = pages()
    build.remove(stop)
    build.edit(resource, name="Later")
    build.edit(unit, name="Later")

    assert pages() == before
    assert world.operator.name in before[1]
    assert ends(Caller(world.provider), stop) == [(None, None)]
    assert None not in ends(Caller(world.rival), stop)[0]
    clock.advance(1)
    yesterday = Visitor(world.provider).page(address_of(unit), on=day_of(build.day(-1)))
    assert "Element" in text_of(yesterday)


def test_a_dry_run_answers_a_right_guess_as_a_wrong_one_and_embeds_nothing(world, clock):
    unit, dry = world.held_unit, {"Prefer": "tx=rollback"}
    build.contract(unit, world.rival, world.end_user, 1)
    clock.advance(2)
    build.edit(unit, maximum_available_capacity=77, maximum_duration=60)
    former = Caller(world.provider)

    guesses = [{"maximum_available_capacity": 77}, {"maximum_available_capacity": 78}]
    guesses += [{"minimum_duration": 59}, {"minimum_duration": 61}]
    tried = [
        former.call("PATCH", f"controllable_unit/{unit.id}", each, headers=dry) for each in guesses
    ]
    assert {(each.status_code, each.json()["message"]) for each in tried} == {
        (403, tried[0].json()["message"])
    }

    switch = {
        "controllable_unit_id": unit.id,
        "service_provider_id": world.provider.id,
        "end_user_id": world.end_user.id,
        "contract_reference": "Back",
        "valid_from": build.day(20),
    }

    def post(**query):
        return former.call("POST", models.Contract._meta.db_table, switch, query=query, headers=dry)

    assert "controllable_unit" not in ok(post())
    assert refusal(post(embed="controllable_unit")) == 400
    assert refusal(post(select="*,controllable_unit(name)")) == 400
