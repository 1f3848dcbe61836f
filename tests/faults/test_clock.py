"""A clock that steps back does not take record time with it, and so opens nothing."""

from contextvars import Context
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from flexreg import models
from flexreg.actions import expiry
from flexreg.exchange import snapshot
from flexreg.models import record_time
from tests import builders as build
from tests.access.test_sharing import shared
from tests.calling import Caller, ok
from tests.metrics.scraping import Scrape
from tests.portal.visiting import Visitor

HOUR = timedelta(hours=1)


def step_back(clock, by=HOUR):
    """What follows may as well run on another server, which remembers nothing."""
    clock.move_to(timezone.now() - by)
    record_time.learn(None)


def test_a_former_grantee_reads_nothing_that_is_changed_after_the_step(world, clock):
    build.membership(world.held_unit, world.group)
    grant, grantee = shared(world, world.third_party), Caller(world.third_party)
    clock.move_to(timezone.now() + 2 * HOUR)
    ok(Caller(world.provider).delete(grant))
    events = grantee.ids("event")

    step_back(clock)
    # With no actor, so that only the write itself can have learnt the time.
    build.edit(world.held_unit, name="Secret")
    added = build.technical_resource(world.held_unit)

    assert ok(grantee.read(world.held_unit))["name"] == "Charger"
    assert "Secret" not in [version["name"] for version in grantee.versions(world.held_unit)]
    assert not grantee.sees(added)
    assert grantee.ids("event") == events


def test_each_record_is_later_than_the_one_before_until_the_clock_has_caught_up(world, clock):
    first = build.person()
    step_back(clock)
    second, third = build.person(), build.organisation()
    assert first.recorded_at < second.recorded_at < third.recorded_at
    assert third.recorded_at - first.recorded_at < timedelta(seconds=1)

    clock.move_to(later := first.recorded_at + HOUR)
    assert build.person().recorded_at >= later - timedelta(seconds=1)


def test_a_step_back_over_midnight_gives_no_party_its_unit_again(world, clock):
    unit, operator, provider = world.held_unit, Caller(world.operator), Caller(world.provider)
    visitor = Visitor(world.operator)
    build.edit(models.AreaOperator.objects.get(), valid_to=build.day(1))
    build.edit(models.Contract.objects.get(), valid_to=build.day(1))
    assert operator.sees(unit)
    clock.move_to(build.day(1) + HOUR / 2)
    build.edit(unit, name="Secret")
    visitor.force_login(models.Login.objects.get(entity=visitor.person))

    step_back(clock)
    assert not Context().run(operator.sees, unit)
    assert (
        Context().run(visitor.get, f"/as/{world.operator.id}/units/{unit.id}/").status_code == 404
    )
    assert Context().run(provider.patch, unit, name="Mine").status_code == 403


def test_the_log_and_the_metrics_say_that_the_clock_is_behind(world, clock, counted, caplog):
    provider = Caller(world.provider)
    provider.rows("party")
    assert (counted(), Scrape().sum("fis_clock_behind_seconds")) == ({}, 0)

    step_back(clock)
    provider.rows("party")
    provider.rows("party")

    assert caplog.text.count("Fault clock_behind: The clock is 3") == 1
    assert counted().keys() == {"clock_behind"}
    assert 3000 < Scrape().sum("fis_clock_behind_seconds") <= 3600


def test_the_command_lists_what_is_recorded_ahead_of_the_clock(world, clock, capsys):
    unit = world.unit
    call_command("clock")
    assert "not behind" in capsys.readouterr().out
    clock.advance(400)
    build.edit(unit, name="From the future")
    clock.advance(-399)

    with pytest.raises(CommandError, match="the latest record is of 2028-"):
        call_command("clock")
    (line,) = capsys.readouterr().out.splitlines()
    assert line.endswith(f"controllable_unit.update /controllable_unit/{unit.id}")


def test_clearing_keeps_only_the_latest_time(world):
    build.person()
    last = build.person()
    expiry.clear()
    assert [row.at for row in models.RecordTime.objects.all()] == [last.recorded_at]


def test_a_released_register_learns_its_latest_time_when_it_is_migrated(world, clock):
    resource = build.technical_resource(world.unit)
    clock.advance(1)
    build.remove(resource)
    models.RecordTime.objects.all().delete()

    call_command("migrate", verbosity=0)
    assert record_time.read_latest() == models.TechnicalResource.history.get().replaced_at


@pytest.mark.django_db(transaction=True)
def test_a_loaded_register_knows_its_latest_time(clock, tmp_path):
    person = build.person()
    call_command("dump", str(tmp_path / "register.jsonl"))
    call_command("flush", interactive=False)
    assert record_time.read_latest() is None

    snapshot.load(tmp_path / "register.jsonl")
    assert record_time.read_latest() == person.recorded_at
