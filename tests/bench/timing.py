"""Finds a request's median party, its worst party and the party that loses most, and times them.

Timing 300 parties well would take hours. So a survey times each once, heats time the suspects
again, and a final times the last few afresh, free of the luck that got them there.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import geometric_mean, median
from time import monotonic

from tests.bench.register import WrongAnswer
from tests.bench.work import OPERATOR, PROVIDER

RELEASED, HEAD = "released", "HEAD"
WARM_UP = 4
# How many parties go on for each of the three questions, and how many timings each then has.
HEATS = ((8, 3), (2, 6))
# Each goes on beyond the least in its range while its seconds last.
SURVEY_TIMINGS, SURVEY_SECONDS = range(8, 60), 2
FINAL_ROUNDS, FINAL_SECONDS = range(8, 33, 4), 1.5
# A miss by less than this factor may be chance, and is timed further: so many times in all.
NEAR, ATTEMPTS = 1.75, 4


@dataclass(frozen=True)
class Figure:
    """Milliseconds on each side that serves the request, and HEAD's over the released commit's."""

    times: dict[str, float]
    ratio: float | None


@dataclass(frozen=True)
class Result:
    name: str
    parties: int
    median: Figure
    worst: Figure
    worst_parties: dict[str, int]
    # The party with the highest ratio, and that ratio.
    loser: int | None
    loss: float | None
    baseline: float
    limit: float
    target: float | None

    def misses(self):
        """Each ratio that fails the gate, with the most that would pass."""
        ratios = {
            "median": (self.median.ratio, self.limit),
            "worst": (self.worst.ratio, self.target or self.limit),
            "loss": (self.loss, self.limit),
        }
        return {
            name: (ratio, most) for name, (ratio, most) in ratios.items() if ratio and ratio > most
        }


def figure(timings):
    """The ratio is taken within each timing, so that a slow moment cancels out.

    It is the mean of the middle half. The side that goes first has an edge, so the ratios gather
    round two values, and their median would jump from one to the other.
    """
    times = {side: median(each[side] for each in timings) for side in timings[0]}
    if RELEASED not in times:
        return Figure(times, None)
    ratios = sorted(each[HEAD] / each[RELEASED] for each in timings)
    quarter = (len(ratios) + 1) // 4
    return Figure(times, geometric_mean(ratios[quarter : len(ratios) - quarter]))


def parties_for(work, facts, everyone):
    """Where only some make a request, they are spread evenly from the largest to the smallest."""
    roles = defaultdict(list)
    for party in sorted(facts["parties"], key=lambda party: -party["size"]):
        if work.by(facts, party):
            roles[party["role"]].append(party)
    chosen = []
    for ranked in roles.values():
        most = len(ranked) if everyone else min(work.most or len(ranked), len(ranked))
        step = (len(ranked) - 1) / max(most - 1, 1)
        chosen += [ranked[round(place * step)] for place in range(most)]
    return chosen


class Race:
    """One kind of request, sent to each side in turn.

    `visitors` has a connection for each side, and `baseline` times a few baseline pages.
    """

    def __init__(self, work, facts, parties, visitors, baseline):
        self.work, self.facts, self.visitors, self.baseline = work, facts, visitors, baseline
        self.parties = {party["id"]: party for party in parties}
        self.places = {party_id: place for place, party_id in enumerate(self.parties)}
        self.turns = Counter()

    def run(self):
        for _round in range(WARM_UP):
            self.time(next(reversed(self.parties)))
        surveyed = self.survey()
        finalists, baseline = {party_id: [] for party_id in self.heats(surveyed)}, []
        doubts = {"worst"}
        for _attempt in range(ATTEMPTS):
            if "median" in doubts:
                for party_id, timings in self.survey().items():
                    surveyed[party_id] += timings
            if doubts - {"median"}:
                self.final(finalists)
                baseline += self.baseline()
            typical = figure([timing for timings in surveyed.values() for timing in timings])
            result = self.result(typical, finalists, median(baseline))
            doubts = {
                name for name, (ratio, most) in result.misses().items() if ratio < most * NEAR
            }
        return result

    def survey(self):
        end = monotonic() + SURVEY_SECONDS
        surveyed = {party_id: self.repeat(party_id, 1) for party_id in self.parties}
        for done in range(len(surveyed), SURVEY_TIMINGS.stop, len(surveyed)):
            if done in SURVEY_TIMINGS and monotonic() > end:
                break
            for party_id, timings in surveyed.items():
                timings.append(self.time(party_id))
        return surveyed

    def heats(self, surveyed):
        # Of each other role there is one party, and no second that would show the same loss.
        seeded = {
            party_id
            for party_id, party in self.parties.items()
            if party["role"] not in (PROVIDER, OPERATOR)
        }
        field = surveyed
        for places, total in HEATS:
            field = {
                party_id: field[party_id] + self.repeat(party_id, total - len(field[party_id]))
                for party_id in sorted(leaders(field, places) | seeded)
            }
            seeded = set()
        return sorted(leaders(field, 1))

    def final(self, finalists):
        for party_id in finalists:
            self.warm(party_id)
        end = monotonic() + FINAL_SECONDS
        for done in range(1, FINAL_ROUNDS.stop):
            for party_id, timings in finalists.items():
                timings.append(self.time(party_id))
            if done in FINAL_ROUNDS and monotonic() > end:
                break

    def result(self, typical, finalists, baseline):
        figures = {party_id: figure(timings) for party_id, timings in finalists.items()}
        worst = {
            side: max(figures, key=lambda party_id: figures[party_id].times[side])
            for side in self.visitors
        }
        times = {side: figures[party_id].times[side] for side, party_id in worst.items()}
        ratio = loser = loss = None
        if RELEASED in worst:
            is_same = worst[HEAD] == worst[RELEASED]
            ratio = figures[worst[HEAD]].ratio if is_same else times[HEAD] / times[RELEASED]
            loser = max(figures, key=lambda party_id: figures[party_id].ratio)
            loss = figures[loser].ratio
        return Result(
            name=self.work.name,
            parties=len(self.parties),
            median=typical,
            worst=Figure(times, ratio),
            worst_parties=worst,
            loser=loser,
            loss=loss,
            baseline=baseline,
            limit=self.work.limit,
            target=self.work.target,
        )

    def repeat(self, party_id, rounds):
        if rounds > 0:
            self.warm(party_id)
        return [self.time(party_id) for _round in range(rounds)]

    def warm(self, party_id):
        """Makes a read once untimed, which fills what caches it uses."""
        if not self.work.is_write:
            self.send(party_id)

    def time(self, party_id):
        timing = self.send(party_id)
        self.turns[party_id] += 1
        return timing

    def send(self, party_id):
        party = self.parties[party_id]
        request = self.work.arguments(self.facts, party)
        # AB BA BA AB..., and the other way round for the next party: no rhythm favours a side.
        is_swapped = (self.turns[party_id].bit_count() + self.places[party_id]) % 2
        sides = list(self.visitors)[:: -1 if is_swapped else 1]
        answers = {side: self.visitors[side].call(party, *request) for side in sides}
        said = {side: self.work.essence(content) for side, (_taken, content) in answers.items()}
        if self.work.expected:
            is_right = said[HEAD] == self.work.expected(party)
        else:
            is_right = self.work.agree(party, said[RELEASED], said[HEAD])
        if not is_right:
            raise WrongAnswer(f"party {party_id}, {request[0]}: the answers differ")
        return {side: taken for side, (taken, _content) in answers.items()}


def leaders(timings, places):
    """The slowest parties on each side, and those with the highest ratios."""
    figures = {party_id: figure(each) for party_id, each in timings.items()}
    scores = defaultdict(dict)
    for party_id, each in figures.items():
        for question, score in (each.times | {"ratio": each.ratio}).items():
            if score:
                scores[question][party_id] = score
    return {
        party_id
        for score in scores.values()
        for party_id in sorted(score, key=score.get, reverse=True)[:places]
    }
