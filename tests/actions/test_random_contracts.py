"""Seeded runs of random contract writes, checked against a day-by-day model."""

from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

import pytest

from flexreg import models, projections
from flexreg.access import Role, time_bound
from flexreg.actions.rules import contracts
from flexreg.days import day_of
from flexreg.models.periods import Span
from tests import builders as build
from tests.actions.day_model import HORIZON, DayModel, Deal, days_between
from tests.actions.signing import CONTRACTS, move_out, sign, verdict
from tests.builders import day, edit, period
from tests.calling import Caller, ok

STEPS = 60
MOVING_DAY = 35
# Days from today: each side of the freeze line and of the window's ends, and some between.
OFFSETS = [-15, -14, -13, -4, 0, 1, 6, 13, 14, 14, 15, 20, 27, 27, 28, 40]
BEFORE_SUMMER, BEFORE_WINTER = date(2027, 3, 10), date(2027, 10, 10)


@dataclass
class Version:
    """Recorded at noon, so it is in the register on both its first and its last day."""

    name: str
    first: int
    last: int = HORIZON


class Run:
    """Does the same to the register and to the model. Day 0 is the day it starts."""

    def __init__(self, world, clock, seed, first_day):
        self.world, self.clock, self.first_day = world, clock, first_day
        self.random = Random(seed)
        clock.move_to(f"{first_day} 12:00")
        providers = [world.provider, world.rival, build.party(Role.SP)]
        self.parties = {
            party.id: party for party in (*providers, world.end_user, world.other_end_user)
        }
        self.callers = {party.id: Caller(party) for party in self.parties.values()}
        self.providers = [party.id for party in providers]

        move_out(world, MOVING_DAY)
        residents = dict.fromkeys(range(-100, MOVING_DAY), world.end_user.id)
        residents |= dict.fromkeys(range(MOVING_DAY, HORIZON), world.other_end_user.id)
        self.model = DayModel(residents)
        self.versions = {world.unit: [Version(world.unit.name, 0)]}
        self.verdicts = set()

    def play(self):
        moves = (
            [self.create] * 4 + [self.redate] * 4 + [self.withdraw] + [self.wait, self.revise] * 2
        )
        for step in range(1, STEPS + 1):
            self.random.choice(moves)(f"Step {step}")
            self.check_sight()
            if step % 20 == 0:
                for party_id in self.callers:
                    self.check_view(party_id)

    def date(self, number):
        return None if number is None else self.first_day + timedelta(days=number)

    def some_days(self):
        start = self.model.today + self.random.choice(OFFSETS)
        return start, self.random.choice([None, *(start + days for days in (1, 3, 7, 14, 30))])

    def create(self, _name):
        start, end = self.some_days()
        end_user = self.model.residents[self.random.choice([start] * 5 + [0, MOVING_DAY])]
        deal = Deal(self.random.choice(self.providers), end_user)
        provider, resident = self.parties[deal.provider], self.parties[end_user]
        dates = self.date(start), self.date(end)
        self.judge(deal, start, end, lambda: sign(self.world, provider, *dates, end_user=resident))

    def some_deal(self):
        deal_id, deal = self.random.choice(list(self.model.deals.items()))
        return deal, self.callers[deal.provider], f"{CONTRACTS}/{deal_id}"

    def redate(self, name):
        """Moves, ends or restores a contract."""
        if not self.model.deals:
            return self.create(name)
        deal, caller, path = self.some_deal()
        (start, end), (old_start, old_end) = self.some_days(), deal.bounds
        start, end = self.random.choice([(start, end), (start, old_end), (old_start, start)])
        bounds = period(self.date(start), self.date(end))
        return self.judge(deal, start, end, lambda: caller.patch(path, **bounds))

    def withdraw(self, _name):
        if self.model.deals:
            deal, caller, path = self.some_deal()
            self.judge(deal, None, None, lambda: caller.delete(path))

    def wait(self, _name):
        days = self.random.choice([1, 2, 7, 14])
        self.clock.advance(days)
        self.model.today += days

    def revise(self, name):
        """Renames the unit, and adds, renames or removes a technical resource."""
        today = self.model.today
        resources = [row for row, past in self.versions.items() if past[-1].last == HORIZON][1:]
        resource = self.random.choice([None, *resources])
        if resource is None:
            added = build.technical_resource(self.world.unit, name=name)
            self.versions[added] = [Version(name, today)]
        for row in filter(None, (self.world.unit, resource)):
            self.versions[row][-1].last = today
            if row is resource and self.random.random() < 0.4:
                build.remove(row)
            else:
                edit(row, name=name)
                self.versions[row].append(Version(name, today))

    def stored_deals(self):
        def number(bound):
            return bound and (day_of(bound) - self.first_day).days

        return {
            row.id: Deal(
                row.provider_id,
                row.end_user_id,
                days_between(number(row.valid_from), number(row.valid_to)),
            )
            for row in models.Contract.objects.all()
        }

    def frozen_days(self, deals):
        line = self.model.today - 14
        return {
            (key, number) for key, deal in deals.items() for number in deal.days if number < line
        }

    def judge(self, deal, start, end, write):
        frozen = self.frozen_days(self.model.deals)
        expected = self.model.verdict(deal, start, end)
        response = write()
        stored = self.stored_deals()
        held = [number for other in stored.values() for number in other.days]
        assert len(held) == len(set(held)), "two providers on a day"
        assert self.frozen_days(stored) == frozen, "a frozen day changed"
        assert verdict(response) == expected, "wrong verdict"
        if expected is None:
            known = (key for key, other in self.model.deals.items() if other is deal)
            self.model.store(next(known, None) or ok(response)["id"], deal, start, end)
        assert stored == self.model.deals, "wrong days"
        self.verdicts.add(expected)

    def check_sight(self):
        assert not projections.drifted(), "stale sight"

    def check_view(self, party_id):
        days = self.model.days_of(party_id)
        days |= {number for number, who in self.model.residents.items() if who == party_id}
        end = max(days, default=-HORIZON) + 1
        for model in (models.ControllableUnit, models.TechnicalResource):
            rows = [row for row in self.versions if isinstance(row, model)]
            versions = [version for row in rows for version in self.versions[row]]
            last_seen = {
                version.name for version in versions if version.first < end <= version.last
            }
            overlapping = {
                version.name
                for version in versions
                if any(version.first <= number <= version.last for number in days)
            }
            table = model._meta.db_table
            for resource, visible in [(table, last_seen), (f"{table}_history", overlapping)]:
                hidden = ",".join({version.name for version in versions} - visible)
                listed = self.callers[party_id].rows(resource)
                assert sorted(row["name"] for row in listed) == sorted(visible), "wrong view"
                assert self.callers[party_id].rows(resource, name=f"in.({hidden})") == [], "leak"


@pytest.mark.parametrize(
    ("seed", "first_day"),
    [(1, BEFORE_SUMMER), (2, BEFORE_WINTER), (3, BEFORE_SUMMER), (4, BEFORE_WINTER)],
)
def test_register_agrees_with_the_model_whatever_providers_write(world, clock, seed, first_day):
    run = Run(world, clock, seed, first_day)
    run.play()
    assert None in run.verdicts
    assert len(run.verdicts) >= 4


@pytest.mark.parametrize(
    ("module", "name", "fault", "complaint"),
    [
        (contracts, "freeze_line", lambda now: day(-15), "a frozen day changed|wrong verdict"),
        (projections, "refresh", lambda unit_ids: None, "stale sight"),
        (time_bound, "_record_time", lambda: Span(None, None), "wrong view"),
    ],
)
def test_run_notices_a_faulty_register(world, clock, monkeypatch, module, name, fault, complaint):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(AssertionError, match=complaint):
        Run(world, clock, 1, BEFORE_SUMMER).play()
