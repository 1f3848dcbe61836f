"""After any run of writes, the derived tables say what the policies and rules say of the records.

Each answer is checked against a plain reading of the records, day by day and in Python.
"""

from contextlib import suppress
from datetime import timedelta
from itertools import product
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import pytest
import time_machine
from django.utils import timezone

from flexreg import models, projections
from flexreg.access import Role, event_shortcut, visible, visible_history
from flexreg.access.actor import MARKET_PARTIES
from flexreg.access.policy import read_filter
from flexreg.days import FOREVER, Period, day_of
from flexreg.refusals import Refusal
from flexreg.reports.notices import notices
from flexreg.reports.readiness import readiness
from tests import builders as build
from tests.api.full_register import fill
from tests.calling import actor_for

STEPS = 120


def rows(model, **which):
    return list(model.objects.filter(**which).order_by("id"))


def holds(found, instant):
    return [row for row in found if instant in row.period]


def record_time(version):
    return Period(version.recorded_at, version.replaced_at or FOREVER)


def overlaps(*timelines):
    """The periods in which a row of every one of these lists holds."""
    found = [
        Period(max(row.period.start for row in each), min(row.period.end for row in each))
        for each in product(*timelines)
    ]
    return [period for period in found if period.start < period.end]


def check_events(actor):
    """Both ways of the shortcut must find the events that the bare policies give."""
    given = set(models.Event.objects.filter(read_filter(actor, models.Event)))
    assert set(visible(actor, models.Event)) == given
    with patch.object(event_shortcut, "MANY_UNITS", 0):
        assert set(visible(actor, models.Event)) == given
    return given


class Register:
    def __init__(self, world, clock, seed):
        self.random, self.clock, self.world = Random(seed), clock, world
        self.providers = [world.provider, world.rival]
        self.operators = [world.operator, world.other_operator]
        self.balancers = [world.balance_party, build.party(Role.BRP)]
        self.areas = [world.area, build.area(world.other_operator)]
        for area, balancer in zip(self.areas, self.balancers, strict=True):
            build.balance(area, world.supplier, balancer)
        self.points = [build.point(area, world.end_user, world.supplier) for area in self.areas]
        self.groups = [build.group(provider) for provider in self.providers]
        self.units = [self.new_unit(point) for point in self.points * 2]

    def new_unit(self, point):
        unit = build.unit(point)
        build.technical_resource(unit)
        build.contract(unit, self.world.provider, self.world.end_user)
        build.membership(unit, self.groups[0])
        validated = {"grid_validation_status": "validated", "validated_at": timezone.now()}
        return build.edit(unit, status="active", **validated)

    def step(self):
        pick, world = self.random.choice, self.world
        unit, group, day = pick(self.units), pick(self.groups), self.random.randint(-9, 25)

        def some(model):
            return pick(rows(model))

        def hand_over(model, key, field, values):
            old = some(model)
            build.edit(old, valid_to=build.day(day))
            new = {key: getattr(old, key), field: pick(values), "valid_from": build.day(day)}
            build.make(model, **new)

        def ids(parties):
            return [party.id for party in parties]

        on_group = {"group_id": group.id, "operator_id": pick(self.operators).id}
        writes = [
            lambda: self.clock.advance(self.random.randint(1, 6)),
            lambda: build.contract(unit, pick(self.providers), world.end_user, day),
            lambda: build.edit(some(models.Contract), valid_to=build.day(day)),
            lambda: build.remove(some(models.Contract)),
            lambda: build.membership(unit, group, day),
            lambda: build.edit(some(models.Membership), valid_to=build.day(day)),
            lambda: build.remove(some(models.Membership)),
            lambda: build.edit(unit, status=pick(["active", "active", "inactive"])),
            lambda: build.edit(unit, start_date=day_of(build.day(day)), name=f"Unit {day}"),
            lambda: build.edit(unit, grid_node_id=pick([None, unit.business_id])),
            lambda: build.make(
                models.UnitSuspension,
                unit_id=unit.id,
                operator_id=world.operator.id,
                reason="other",
            ),
            lambda: build.remove(some(models.UnitSuspension)),
            lambda: build.make(models.Prequalification, **on_group),
            lambda: build.make(
                models.Grant, content_object_id=group.id, party_id=world.market_operator.id
            ),
            lambda: build.remove(some(models.Grant)),
            lambda: hand_over(models.PointArea, "point_id", "area_id", ids(self.areas)),
            lambda: hand_over(models.AreaOperator, "area_id", "operator_id", ids(self.operators)),
            lambda: hand_over(models.AreaZone, "area_id", "price_area", ["NO1", "NO2"]),
            lambda: build.edit(some(models.PointEndUser), valid_to=build.day(day)),
            lambda: build.edit(some(models.PointSupplier), valid_to=build.day(day + 30)),
            lambda: build.edit(some(models.BalanceResponsibility), valid_to=build.day(day + 30)),
        ]
        with suppress(Refusal, IndexError):
            pick(writes)()

    def operator_of(self, unit, instant):
        places = holds(rows(models.PointArea, point=unit.point_id), instant)
        runs = [row for at in places for row in rows(models.AreaOperator, area=at.area_id)]
        return next((row.operator_id for row in holds(runs, instant)), None)

    def check_operators(self):
        now, units = timezone.now(), rows(models.ControllableUnit)
        for operator in self.operators:
            actor = actor_for(operator)
            groups = [row.group_id for row in rows(models.Prequalification, operator=operator)]
            members = {
                member.unit_id
                for member in rows(models.Membership, group__in=groups)
                for held in rows(models.Contract, unit=member.unit, provider=member.group.provider)
                if not held.is_withdrawn and now < held.period.end
            }
            connected = [unit for unit in units if self.operator_of(unit, now) == operator.id]
            seen = visible(actor, models.ControllableUnit).values_list("id", flat=True)
            assert sorted(seen) == sorted(members | {unit.id for unit in connected})
            told = notices(actor).filter(type__endswith="grid_node_id.missing")
            lacking = [unit.id for unit in connected if unit.grid_node_id is None]
            assert sorted(told.values_list("record_id", flat=True)) == lacking

    def periods(self, party, unit):
        """A time-bound party's periods on a unit."""
        at_point = {"point": unit.point_id}
        if party.type == Role.SP:
            return overlaps(rows(models.Contract, unit=unit, provider=party))
        if party.type == Role.EU:
            return overlaps(rows(models.PointEndUser, end_user=party, **at_point))
        supplies = rows(models.PointSupplier, **at_point)
        if party.type == Role.ES:
            return overlaps(supplies)
        if party.type == Role.BRP:
            return [
                period
                for duty in rows(models.BalanceResponsibility, balance_party=party)
                for period in overlaps(
                    [duty], supplies, rows(models.PointArea, area=duty.area_id, **at_point)
                )
            ]
        return [
            period
            for grant in models.Grant.history.filter(party=party)
            for period in overlaps(
                [SimpleNamespace(period=record_time(grant))],
                rows(models.Membership, unit=unit, group=grant.content_object_id),
                rows(models.Contract, unit=unit, provider=grant.content_object.provider_id),
            )
        ]

    def check_time_bound_views(self):
        world = self.world
        others = [world.end_user, world.supplier, world.market_operator]
        for party in [*self.providers, *self.balancers, *others]:
            names, overlapping = {}, set()
            for unit in self.units:
                periods = self.periods(party, unit)
                for version in unit.history.order_by("recorded_at"):
                    if any(version.recorded_at < period.end for period in periods):
                        names[unit.id] = (version.name, version.recorded_at)
                    if any(record_time(version).overlaps(period) for period in periods):
                        overlapping.add(version.history_id)
            actor = actor_for(party)
            seen = visible(actor, models.ControllableUnit)
            assert {unit.id: (unit.name, unit.recorded_at) for unit in seen} == names
            versions = visible_history(actor, models.ControllableUnit)
            assert {version.history_id for version in versions} == overlapping

    def live(self, group, instant):
        """Each live member's contract."""
        return [
            contract
            for member in holds(rows(models.Membership, group=group), instant)
            for contract in rows(models.Contract, unit=member.unit, provider=group.provider)
            if instant in contract.period
        ]

    def check_group(self, group, provider):
        actor, day = actor_for(provider), build.day(self.random.randint(0, 20))
        usable = [
            held
            for held in self.live(group, day)
            if held.unit.status == "active"
            and (held.unit.start_date or day_of(day)) <= day_of(day)
            and holds(rows(models.PointEndUser, point=held.unit.point, end_user=held.end_user), day)
            and not rows(models.UnitSuspension, unit=held.unit)
        ]
        kept = models.LiveMember.objects.filter(group_id=group.id, periods__hold=day)
        assert sorted(kept.values_list("unit_id", "operator_id")) == sorted(
            (held.unit_id, self.operator_of(held.unit, day) or 0) for held in self.live(group, day)
        )
        report = readiness(actor, group.id, self.world.operator.id, 1, day_of(day))
        assert (report.usable_units, report.capacity_up) == (len(usable), 11 * len(usable))
        # Once the day is past, the same is worked out from history.
        with time_machine.travel((day + timedelta(days=2)).timestamp()):
            assert readiness(actor, group.id, self.world.operator.id, 1, day_of(day)) == report

        now = timezone.now()
        points = [row.unit.point_id for row in self.live(group, now)]
        balances = holds(models.PointBalanceParty.objects.filter(point__in=points), now)
        is_mixed = len({row.balance_party_id for row in balances}) > 1
        assert notices(actor).filter(type__endswith=".multiple").exists() == is_mixed

    def play(self):
        for number in range(STEPS):
            self.step()
            assert projections.drifted() == {}
            if number % 6 == 0:
                self.check_operators()
                self.check_time_bound_views()
                for group, provider in zip(self.groups, self.providers, strict=True):
                    self.check_group(group, provider)
            if number % 40 == 39:
                world = self.world
                for party in [
                    *self.providers,
                    *self.operators,
                    world.end_user,
                    world.market_operator,
                ]:
                    check_events(actor_for(party))


@pytest.mark.proves("CU-SO001", "CU-SO002")
@pytest.mark.parametrize("seed", range(2))
def test_the_derived_tables_follow_any_writes(world, clock, seed):
    Register(world, clock, seed).play()


def test_a_write_that_refreshes_nothing_is_noticed(world, clock, monkeypatch):
    register = Register(world, clock, 1)
    monkeypatch.setattr(projections.keeping, "_OF_AREAS", ())
    with pytest.raises(AssertionError):
        register.play()


def test_the_shortcut_to_events_gives_what_the_policies_do_for_every_role(db, clock):
    actors = [caller.actor for caller in fill().values() if caller.actor.role in MARKET_PARTIES]
    assert len({len(check_events(actor)) for actor in actors}) > 5
