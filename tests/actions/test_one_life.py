"""Random lives of one unit, in which the register must agree with a model after every step.

`LIVES=45 pytest -s tests/actions/test_one_life.py -k random` runs more, and counts the outcomes.
"""

import os
from collections import Counter
from contextlib import ExitStack
from datetime import date

import hypothesis
import pytest
from django.db import transaction
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from flexreg import projections
from flexreg.access import time_bound
from flexreg.actions import outbox
from flexreg.actions.rules import contracts
from flexreg.days import Period
from tests.actions.life_model import FISO
from tests.actions.life_run import END_USERS, PROVIDERS, Run
from tests.builders import day

pytestmark = pytest.mark.django_db

SEEDED = hypothesis.settings(
    max_examples=int(os.environ.get("LIVES", "5")),
    stateful_step_count=25,
    derandomize=True,
    database=None,
    deadline=None,
    # Shrinking would replay lives for minutes. A failure prints its steps as they were.
    phases=[hypothesis.Phase.generate],
    suppress_health_check=list(hypothesis.HealthCheck),
)
BEFORE_SUMMER, BEFORE_WINTER = date(2027, 3, 10), date(2027, 10, 10)

# Days from today: each side of the freeze line and of the window's ends, and some between.
OFFSETS = [14, 20, 27, 28, 40, 13, 6, 1, 0, -4, -14, -15]
offsets = st.sampled_from(OFFSETS)
notices = st.sampled_from([14, 15, 20, 27])
lengths = st.sampled_from([None, 1, 3, 7, 14, 30, None])
seldom = st.sampled_from([False] * 5 + [True])
# Counts round a list whose length depends on the life so far.
picks = st.sampled_from(range(12))
providers = st.sampled_from(PROVIDERS)

# Each step's weight, and its arguments.
STEPS = {
    "switch": (4, [picks, notices, lengths]),
    "sign": (3, [providers, offsets, lengths, seldom, seldom, seldom]),
    "redate": (3, [picks, offsets, lengths, st.booleans(), seldom]),
    "shorten_or_extend": (2, [picks, st.sampled_from([None, *OFFSETS]), seldom]),
    "withdraw": (3, [picks, seldom]),
    "revoke": (1, [picks, seldom]),
    "fail_or_recover": (1, [picks, st.sampled_from(["terminated", "suspended", "inactive"])]),
    "move_house": (1, [st.sampled_from([0, -4, 1, 6, 20])]),
    "wait": (3, [st.sampled_from([1, 2, 7, 13, 14]), st.sampled_from(["add", "rename", "remove"])]),
}
steps = st.sampled_from(
    [name for name, (weight, _arguments) in STEPS.items() for _time in range(weight)]
).flatmap(lambda name: st.tuples(st.just(name), *STEPS[name][1]))


@pytest.fixture(autouse=True)
def end_users_may_revoke(settings):
    settings.FIS_END_USER_REVOCATION = True


def pick_from(choices, pick):
    return choices[pick % len(choices)]


class OneLife(RuleBasedStateMachine):
    """Chooses the steps. `Run` takes each one, and checks the register afterwards."""

    def __init__(self, clock, outcomes):
        super().__init__()
        self.clock, self.outcomes, self.run = clock, outcomes, None
        self.cleanup = ExitStack()
        self.cleanup.enter_context(transaction.atomic())
        self.cleanup.callback(transaction.set_rollback, True)

    def teardown(self):
        with self.cleanup:
            if self.run:
                self.run.look()

    @initialize(
        first_day=st.sampled_from([BEFORE_SUMMER, BEFORE_WINTER]),
        held_since=st.sampled_from([-100, -5, 20]),
        switches=st.lists(st.tuples(notices, lengths), min_size=1, max_size=2),
    )
    def begin(self, first_day, held_since, switches):
        """Most of the rules are about a unit that is changing hands, so it starts as one."""
        self.run = Run(self.clock, first_day)
        self.life = self.run.life
        self.run.sign("A", held_since, by=FISO)
        for notice, length in switches:
            self.switch(0, notice, length)

    @rule(step=steps)
    def take(self, step):
        """One rule, since hypothesis would leave most of several out of each life."""
        name, *arguments = step
        verdict = getattr(self, name)(*arguments)
        self.outcomes[name, str(verdict or "done")] += 1

    def bounds(self, offset, length):
        start = self.life.today + offset
        return start, length and start + length

    def some_deal(self, pick):
        """Mostly one that has days left."""
        deals = list(self.run.ids)
        unended = list(filter(self.life.has_days_left, deals))
        return pick_from(unended if unended and pick < 8 else deals, pick)

    def actor(self, provider, by_fiso):
        return provider if self.life.can_act(provider) and not by_fiso else FISO

    def switch(self, pick, notice, length):
        present = {deal.provider for deal in self.life.deals if self.life.has_days_left(deal)}
        provider = pick_from([name for name in PROVIDERS if name not in present] or PROVIDERS, pick)
        start, end = self.bounds(notice, length)
        by, resident = self.actor(provider, by_fiso=False), self.life.residents[start]
        return self.run.sign(provider, start, end, end_user=resident, by=by)

    def sign(self, provider, offset, length, undated, stranger, by_fiso):
        start, end = self.bounds(offset, length)
        end_user = END_USERS[END_USERS.index(self.life.residents[start]) - stranger]
        bounds, by = (None, None) if undated else (start, end), self.actor(provider, by_fiso)
        return self.run.sign(provider, *bounds, end_user=end_user, by=by)

    def redate(self, pick, offset, length, keeps_end, by_fiso):
        deal = self.some_deal(pick)
        start, end = self.bounds(offset, length)
        by = self.actor(deal.provider, by_fiso)
        return self.run.redate(deal, start, deal.end if keeps_end else end, by=by)

    def shorten_or_extend(self, pick, offset, by_fiso):
        deal = self.some_deal(pick)
        end = None if offset is None else self.life.today + offset
        by = self.actor(deal.provider, by_fiso)
        return self.run.redate(deal, deal.start, end, by=by)

    def withdraw(self, pick, by_fiso):
        deal = self.some_deal(pick)
        return self.run.withdraw(deal, by=self.actor(deal.provider, by_fiso))

    def revoke(self, pick, stranger):
        deal = self.some_deal(pick)
        by = END_USERS[END_USERS.index(deal.end_user) - stranger]
        return self.run.revoke(deal, by=by)

    def fail_or_recover(self, pick, status):
        provider = pick_from(list(filter(self.life.can_act, PROVIDERS)), pick)
        is_last = sum(map(self.life.can_act, PROVIDERS)) == 1
        if is_last or (self.life.statuses[provider] != "active" and status != "terminated"):
            status = "active"
        return self.run.set_status(provider, status)

    def move_house(self, offset):
        return self.run.move_house(max(self.life.today + offset, self.run.last_move + 1))

    def wait(self, days, equipment):
        return self.run.wait(days, equipment)


def test_register_agrees_with_the_model_through_random_lives(clock):
    outcomes = Counter()
    run_state_machine_as_test(lambda: OneLife(clock, outcomes), settings=SEEDED)
    for (step, verdict), times in sorted(outcomes.items()):
        print(f"{times:6} {step}: {verdict}")
    print(f"{outcomes.total():6} steps")
    assert len({verdict for _step, verdict in outcomes}) >= 4


def eventful_life(run):
    """Meets each rule, which a few random lives may not."""
    newcomer = END_USERS[1]
    assert run.sign("A", -100, by=FISO) is None
    first = run.deal(0)
    assert run.redate(first, -100, -15) == "CUSP-VAL001"
    assert run.sign("B", 13) == "CUSP-VAL002"
    assert run.sign("B", 20) is None
    assert run.sign("A", 14) == "CUSP-VAL003"
    assert run.redate(first, -100, None) == "CUSP-VAL005"
    assert run.sign("C", 14) is None
    assert run.withdraw(run.deal(2)) is None
    assert (first.end, run.deal(1).start) == (20, 20)

    run.wait(7)
    assert run.revoke(run.deal(1)) is None
    assert first.end is None
    assert run.sign("B", 21) == "CUSP-VAL006"

    run.wait(14)
    assert run.sign("B", 35) is None
    assert run.sign("A", 36) == "CUSP-VAL005"
    assert run.redate(run.deal(3), 49) == "CUSP-VAL005"
    run.set_status("B", "suspended")
    assert run.redate(run.deal(3), 34) == "PTY-VAL006"
    run.set_status("B", "terminated")
    assert first.end is None

    run.move_house(21)
    assert run.sign("C", 22) == "CUSP-VAL004"
    assert run.sign("C", 22, end_user=newcomer) is None
    run.wait(2, "rename")
    run.wait(1, "remove")
    run.look()


@pytest.mark.parametrize("first_day", [BEFORE_SUMMER, BEFORE_WINTER])
def test_register_agrees_with_the_model_through_an_eventful_life(clock, first_day):
    eventful_life(Run(clock, first_day))


def every_version(model, is_masked):
    return f"SELECT * FROM {model.history.model._meta.db_table} WHERE %s > 0"


@pytest.mark.parametrize(
    ("owner", "name", "fault", "complaint"),
    [
        (contracts, "freeze_line", lambda now: day(-15), "a frozen day changed"),
        (contracts, "switching_window", lambda now: Period(day(13), day(28)), "wrong verdict"),
        (Period, "touches", lambda period, other: False, "wrong timeline"),
        (outbox, "_send", lambda letters: None, "wrong notifications"),
        (projections, "refresh", lambda unit_ids: None, "stale sight"),
        (time_bound, "_versions_sql", every_version, "wrong view"),
    ],
)
def test_run_notices_a_faulty_register(clock, monkeypatch, owner, name, fault, complaint):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError, match=complaint):
        eventful_life(Run(clock, BEFORE_SUMMER))
