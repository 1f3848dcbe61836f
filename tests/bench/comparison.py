"""Runs the requests on the released commit and on HEAD, and prints a table of them."""

import os
from contextlib import closing, contextmanager

from tests.bench import following
from tests.bench.register import Visitor, WrongAnswer
from tests.bench.timing import HEAD, RELEASED, Race, parties_for
from tests.bench.work import FISO, READS, WRITES

NAMES = [*(work.name for work in READS + WRITES), *following.NAMES]
QUICK = [
    *("100 units", "one unit", "100 events, oldest first", "portal: unit list"),
    *(work.name for work in WRITES),
]
ROLES = {
    FISO: "FISO",
    "service_provider": "provider",
    "system_operator": "operator",
    "energy_supplier": "supplier",
    "balance_responsible_party": "balance party",
}
COLUMNS = (
    *("Request", "Parties"),
    *("Median: released, ms", "HEAD, ms", "ratio", "HEAD, pages"),
    *("Worst: released, ms", "who", "HEAD, ms", "who", "ratio", "HEAD, pages"),
    *("Highest ratio", "who"),
)
BASELINE_PAGES = 15
MISSES = {"median": "the median party", "worst": "the worst party", "loss": "one party"}


@contextmanager
def on_one_processor():
    """With all that is started meanwhile. A side that had a quieter processor would seem faster."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


@on_one_processor()
def compare(sides, facts, names, options):
    """Returns a sentence for each miss of the gate."""
    for register in sides.values():
        # Its PostgreSQL starts anew, on our processor and with nothing left in its cache.
        register.close()
        # A second worker would make it a matter of chance whether a cache is warm.
        register.serve("--workers=1")
    print(line(COLUMNS), line(["---"] * len(COLUMNS)), sep="\n")
    faults = []

    def baseline():
        with closing(Visitor(sides[RELEASED])) as visitor:
            page = (facts["parties"][0], "/api/baseline/units/")
            return [visitor.call(*page)[0] for _call in range(BASELINE_PAGES)]

    def measure(work, visitors):
        parties = parties_for(work, facts, options.everyone or options.party)
        if options.party:
            parties = [party for party in parties if party["id"] in options.party]
        if not parties:
            print(line([work.name, 0]))
            return
        try:
            result = Race(work, facts, parties, visitors, baseline).run()
        except WrongAnswer as error:
            faults.append(f"{work.name}: {error}")
            print(line([work.name, "**wrong answer**"]))
        else:
            print(line(cells(result, facts)))
            faults.extend(sentences(result))

    # The writes come last, since they leave each copy with timestamps of its own.
    for work in READS + WRITES:
        if work.name in names:
            with closing(Visitor(sides[RELEASED])) as old, closing(Visitor(sides[HEAD])) as new:
                measure(work, {RELEASED: old, HEAD: new})
    if set(following.NAMES) & set(names):
        with closing(Visitor(sides[HEAD])) as new:
            works = following.works(facts, new, options.party)
            for work in works:
                if work.name in names:
                    measure(work, {HEAD: new})
        if not works:
            print(line(["following events", "not served"]))
    print()
    return faults


def line(texts):
    return f"| {' | '.join(map(str, texts))} |"


def cells(result, facts):
    misses = result.misses()

    def time(figure, side):
        return f"{figure.times[side]:.1f}" if side in figure.times else ""

    def ratio(value, name):
        return "" if value is None else f"**{value:.2f}**" if name in misses else f"{value:.2f}"

    def pages(figure):
        return f"{figure.times[HEAD] / result.baseline:.2f}"

    def who(party_id):
        for party in facts["parties"]:
            if party["id"] == party_id:
                return f"{ROLES.get(party['role'], party['role'].replace('_', ' '))} {party_id}"
        return ""

    median, worst = result.median, result.worst
    return [
        *(result.name, result.parties),
        *(time(median, RELEASED), time(median, HEAD), ratio(median.ratio, "median"), pages(median)),
        *(time(worst, RELEASED), who(result.worst_parties.get(RELEASED))),
        *(time(worst, HEAD), who(result.worst_parties[HEAD])),
        *(ratio(worst.ratio, "worst"), pages(worst)),
        *(ratio(result.loss, "loss"), who(result.loser)),
    ]


def sentences(result):
    for name, (ratio, most) in result.misses().items():
        yield f"{result.name}: {MISSES[name]} has a ratio of {ratio:.2f}, over {most}"
