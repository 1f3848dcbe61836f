"""The benchmark's verdict, on sides that report made-up times and so take none."""

from random import Random

import pytest

from tests.bench.register import WrongAnswer
from tests.bench.timing import HEAD, RELEASED, Race, parties_for
from tests.bench.work import FISO, OPERATOR, PROVIDER, Work, agree, fixed

PARTIES = [
    {"id": number, "role": role, "size": number}
    for number, role in enumerate([FISO, *[OPERATOR] * 30, *[PROVIDER] * 60], 1)
]


class Side:
    """Takes 10 ms unless told otherwise, with noise and now and then a long pause."""

    def __init__(self, seed, times=None, usual=10, answers=None):
        self.random, self.usual = Random(seed), usual
        self.times, self.answers = times or {}, answers or {}

    def call(self, party, path):
        pause = 50 if self.random.random() < 0.02 else 0
        taken = self.times.get(party["id"], self.usual) * self.random.uniform(0.95, 1.05) + pause
        return taken, self.answers.get(party["id"], b"[1]")


def race(released, head, **declared):
    work = Work("a read", fixed("/"), **declared)
    return Race(work, {}, PARTIES, {RELEASED: released, HEAD: head}, lambda: [20]).run()


def test_equal_sides_pass_and_their_worst_party_is_named():
    result = race(Side(1, {17: 80}), Side(2, {17: 80}))
    assert result.misses() == {}
    assert result.worst_parties == {RELEASED: 17, HEAD: 17}
    assert result.worst.times[HEAD] == pytest.approx(80, rel=0.05)
    assert result.median.ratio == pytest.approx(1, abs=0.02)


def test_a_loss_for_everyone_misses():
    assert set(race(Side(1), Side(2, usual=11.5)).misses()) == {"median", "worst", "loss"}


@pytest.mark.parametrize("party_id", [1, 25, 70])
def test_a_loss_for_one_party_misses_though_it_is_neither_the_median_nor_the_worst(party_id):
    result = race(Side(1, {17: 80}), Side(2, {17: 80, party_id: 13}))
    assert (list(result.misses()), result.loser) == (["loss"], party_id)


@pytest.mark.parametrize(("second_worst", "misses"), [(35, []), (50, ["worst"])])
def test_a_gain_is_judged_by_whoever_is_worst_afterwards(second_worst, misses):
    result = race(Side(1, {17: 80, 40: 60}), Side(2, {40: second_worst}), target=0.5)
    assert result.worst_parties == {RELEASED: 17, HEAD: 40}
    assert list(result.misses()) == misses


def test_a_fast_wrong_answer_to_one_party_does_not_win():
    with pytest.raises(WrongAnswer, match="party 55"):
        race(Side(1), Side(2, usual=1, answers={55: b"[]"}))


def test_a_sample_has_the_largest_and_the_smallest_of_each_role():
    work, facts = Work("a page", fixed("/"), most=3), {"parties": PARTIES}
    sampled = {party["id"] for party in parties_for(work, facts, everyone=False)}
    assert sampled == {1, 2, 17, 31, 32, 61, 91}
    assert len(parties_for(work, facts, everyone=True)) == len(PARTIES)


def test_an_operators_page_may_lose_rows_but_not_change_them_or_be_empty():
    one, two, three = ({"id": number, "name": "Unit"} for number in (1, 2, 3))
    heads = [[one, three], [two], [], [three], [one, two | {"name": "Other"}]]

    verdicts = [agree({"role": OPERATOR}, [one, two], head) for head in heads]

    assert verdicts == [True, True, False, False, False]
    assert not agree({"role": PROVIDER}, [one, two], [one, three])
