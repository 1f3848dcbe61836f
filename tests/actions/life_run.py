"""Takes each step in a register, over HTTP, and in the model, and compares the two."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Max

from flexreg import models, projections
from flexreg.access import Role
from flexreg.days import day_of
from tests import builders as build
from tests.actions.life_model import FISO, HORIZON, Deal, Life, days_between
from tests.actions.signing import CONTRACTS, sign, verdict
from tests.calling import Caller, ok
from tests.world import World

PROVIDERS = ["A", "B", "C"]
END_USERS = ["first family", "second family"]


@dataclass
class Version:
    """Recorded at noon, so it is in the register on both its first and its last day."""

    name: str
    first: int
    last: int = HORIZON


class Run:
    """Day 0 is the day that it starts, on a unit with no contract where the first family lives."""

    def __init__(self, clock, first_day):
        self.clock, self.first_day = clock, first_day
        clock.move_to(f"{first_day} 12:00")
        self.world = world = World()
        self.parties = {name: build.party(Role.SP) for name in PROVIDERS}
        self.parties |= zip(END_USERS, (world.end_user, world.other_end_user), strict=True)
        self.parties[FISO] = world.fiso
        self.callers = {name: Caller(party) for name, party in self.parties.items()}
        self.life = Life(
            residents=dict.fromkeys(range(-HORIZON, HORIZON), END_USERS[0]),
            statuses=dict.fromkeys(PROVIDERS, "active"),
        )
        self.ids = {}
        self.versions = {world.unit: [Version(world.unit.name, 0)]}
        self.last_move = -HORIZON

    def date(self, number):
        return None if number is None else self.first_day + timedelta(days=number)

    def number(self, bound):
        return bound and (day_of(bound) - self.first_day).days

    def path(self, deal):
        return f"{CONTRACTS}/{self.ids[deal]}"

    def deal(self, index):
        """A deal by the order in which they were made."""
        return list(self.ids)[index]

    # Steps. Those that can be refused return the verdict.

    def sign(self, provider, start, end=None, *, end_user=END_USERS[0], by=None):
        party, signer, resident = (
            self.parties[name] for name in (provider, by or provider, end_user)
        )
        dates = self.date(start), self.date(end)

        def request():
            return sign(self.world, party, *dates, by=signer, end_user=resident)

        return self._write(by or provider, Deal(provider, end_user), start, end, request)

    def redate(self, deal, start, end=None, *, by=None):
        actor, bounds = by or deal.provider, build.period(self.date(start), self.date(end))
        return self._write(
            actor, deal, start, end, lambda: self.callers[actor].patch(self.path(deal), **bounds)
        )

    def withdraw(self, deal, *, by=None):
        actor = by or deal.provider
        return self._write(
            actor, deal, None, None, lambda: self.callers[actor].delete(self.path(deal))
        )

    def revoke(self, deal, *, by=None):
        actor = by or deal.end_user
        return self._step(
            actor,
            lambda: self.callers[actor].post(f"{self.path(deal)}/revoke"),
            self.life.verdict_on_revoking(actor, deal),
            lambda response: self.life.revoke(deal),
            # Its provider is told even if it ends tonight anyway, but only once.
            news=[] if (deal, self.life.today) in self.life.revocations else [deal],
        )

    def set_status(self, provider, status):
        return self._step(
            FISO,
            lambda: self.callers[FISO].patch(self.parties[provider], status=status),
            None,
            lambda response: self.life.set_status(provider, status),
        )

    def move_house(self, on):
        """The family that lived there last gives way to the other."""
        (newcomer,) = set(END_USERS) - {self.life.residents[on]}
        point, midnight = self.world.point, build.day(self.date(on))
        build.edit(models.PointEndUser.objects.get(point=point, valid_to=None), valid_to=midnight)
        stay = {"point_id": point.id, "end_user_id": self.parties[newcomer].id}
        build.make(models.PointEndUser, **stay, valid_from=midnight)
        self.life.move_in(newcomer, on)
        self.last_move = on
        self._check()

    def wait(self, days, equipment="add"):
        """Days pass. Then the unit is renamed, and equipment is added, renamed or removed."""
        self.clock.advance(days)
        self.life.pass_days(days)
        name = f"Day {self.life.today}"
        unit, *resources = [row for row, past in self.versions.items() if past[-1].last == HORIZON]
        self._rename(unit, name)
        if equipment == "add" or not resources:
            added = build.technical_resource(unit, name=f"New on {name}")
            self.versions[added] = [Version(added.name, self.life.today)]
        elif equipment == "rename":
            self._rename(resources[0], name)
        else:
            build.remove(resources[0])
            self.versions[resources[0]][-1].last = self.life.today
        self._check()

    def _rename(self, row, name):
        build.edit(row, name=name)
        self.versions[row][-1].last = self.life.today
        self.versions[row].append(Version(name, self.life.today))

    def _write(self, actor, deal, start, end, request):
        def follow(response):
            if deal not in self.ids:
                self.ids[deal] = ok(response)["id"]
            self.life.write(actor, deal, start, end)

        return self._step(actor, request, self.life.verdict(actor, deal, start, end), follow)

    def _step(self, actor, request, expected, follow, news=()):
        before = self._stored_days()
        last_event = models.Event.objects.aggregate(last=Max("id"))["last"]
        response = request()
        after = self._stored_days()

        held = [day for days in after.values() for day in days]
        assert len(held) == len(set(held)), "two contracts on a day"
        if actor != FISO:
            self._check_frozen_days(actor, before, after)
        assert verdict(response) == expected, f"wrong verdict: {response.content}"
        if expected is not None:
            assert after == before, "a refusal changed the timeline"
            return expected

        follow(response)
        self._check_timeline()
        changed = [deal for deal, key in self.ids.items() if after[key] != before.get(key)]
        self._check_notifications(actor, {*changed, *news}, last_event)
        self._check()
        return None

    # Checks

    def _stored_bounds(self):
        rows = models.Contract.objects.values_list("id", "valid_from", "valid_to")
        return {key: (self.number(start), self.number(end)) for key, start, end in rows}

    def _stored_days(self):
        return {key: days_between(*bounds) for key, bounds in self._stored_bounds().items()}

    def _check_frozen_days(self, actor, before, after):
        """Nobody loses one, and only another provider can get one back."""
        others = {key for deal, key in self.ids.items() if deal.provider != actor}
        for key, days in after.items():
            changed = before[key] - days if key in others else before.get(key, set()) ^ days
            assert all(day >= self.life.today - 14 for day in changed), "a frozen day changed"

    def _check_timeline(self):
        expected = {key: (deal.start, deal.end) for deal, key in self.ids.items()}
        stored = self._stored_bounds()
        assert stored == expected, f"wrong timeline: {stored}, not {expected}"

    def _check_notifications(self, actor, changed, last_event):
        """A provider hears of each day that it loses or gains by another's act, and no more."""
        sent = models.Notification.objects.filter(
            event_id__gt=last_event, party__in=[self.parties[name] for name in PROVIDERS]
        )
        expected = [
            (self.parties[deal.provider].id, f"/{self.path(deal)}")
            for deal in changed
            if deal.provider != actor
        ]
        told = sent.values_list("party_id", "event__subject")
        assert sorted(told) == sorted(expected), "wrong notifications"

    def _readers(self):
        return [name for name in (*PROVIDERS, *END_USERS) if self.life.can_act(name)]

    def _check(self):
        self._check_timeline()
        assert not projections.drifted(), "stale sight"
        for reader in self._readers():
            self._check_contracts(reader)
            self._check_history(reader, models.ControllableUnit)

    def look(self):
        """The views that are too slow to ask for after every step."""
        for reader in self._readers():
            self._check_history(reader, models.TechnicalResource)
            for model in (models.ControllableUnit, models.TechnicalResource):
                self._check_last_seen(reader, model)

    def _check_contracts(self, reader):
        expected = [key for deal, key in self.ids.items() if self.life.reads(reader, deal)]
        assert self.callers[reader].ids(CONTRACTS, order="id") == expected, "wrong contracts"

    def _versions_of(self, model):
        pasts = [past for row, past in self.versions.items() if isinstance(row, model)]
        return [version for past in pasts for version in past]

    def _check_history(self, reader, model):
        """A version is replaced, as far as the reader knows, only within or between its periods."""
        days = self.life.days_of(reader)
        expected = [
            (version.name, version.last <= max(days))
            for version in self._versions_of(model)
            if any(version.first <= day <= version.last for day in days)
        ]
        listed = self.callers[reader].rows(f"{model._meta.db_table}_history")
        seen = [(row["name"], row["replaced_at"] is not None) for row in listed]
        assert sorted(seen) == sorted(expected), f"wrong view: {seen}, not {expected}"

    def _check_last_seen(self, reader, model):
        end = max(self.life.days_of(reader), default=-HORIZON) + 1
        versions, table = self._versions_of(model), model._meta.db_table
        expected = {version.name for version in versions if version.first < end <= version.last}
        listed = self.callers[reader].rows(table)
        assert sorted(row["name"] for row in listed) == sorted(expected), "wrong view"
        hidden = ",".join({version.name for version in versions} - expected)
        assert self.callers[reader].rows(table, name=f"in.({hidden})") == [], "a filter leaks"
