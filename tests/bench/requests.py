"""Times every request for every party, on registers of each size, all interleaved."""

from collections import defaultdict
from random import Random
from statistics import median, quantiles

from tests.bench.register import Visitor
from tests.bench.work import BASELINES, WORK

WARM_UP = 10


def measure(registers, rounds, matching=""):
    visitors, jobs = {}, []
    for register in registers:
        parties = register.facts["parties"] | {"rival": register.facts["rival"]}
        visitors |= {(register, name): Visitor(register, party) for name, party in parties.items()}
        visitors[register, None] = Visitor(register)
        jobs += [(register, work, None, parties["FISO"]) for work in BASELINES for _ in range(3)]
        jobs += [
            (register, work, name, parties[name])
            for work in WORK
            for name in work.only or register.facts["parties"]
            if matching in work.name
        ]
    times, random = defaultdict(list), Random(1)
    for sample in range(WARM_UP + rounds):
        random.shuffle(jobs)
        for register, work, name, party in jobs:
            # Work with no target is slow, and a few samples of it do.
            if name and not work.target and sample % 5:
                continue
            request = work.request(register.facts, party, sample)
            arguments = [request] if isinstance(request, str) else request
            taken, _content = visitors[register, name].call(*arguments)
            if sample >= WARM_UP:
                times[register, work.name, name].append(taken)
    for register in registers:
        register.query("DELETE FROM controllable_unit WHERE name = 'Baseline'")
    report(registers[0], registers[-1], times)


def both(samples):
    p95 = quantiles(samples, n=20, method="inclusive")[-1] if len(samples) > 1 else samples[0]
    return f"{median(samples):.1f} / {p95:.1f}"


def report(small, large, times):
    bases = {work.name: times[large, work.name, None] for work in BASELINES}
    print("Baseline, ms:", "; ".join(f"{name} {both(each)}" for name, each in bases.items()))
    print(f"The group has {large.facts['members']:,} members.\n")
    parties = list(large.facts["parties"])
    print(f"Each cell: median / p95 ms at {large.units:,} units; the median over the baseline's;")
    print(f"and over its own at {small.units:,} units. A miss is in bold.\n")
    print("| Work | Target |", " | ".join(parties), "|")
    print("|---" * (len(parties) + 2) + "|")
    for work in WORK:
        cells = []
        for party in parties:
            name = "rival" if work.only == ("rival",) and party == parties[0] else party
            if not (samples := times[large, work.name, name]):
                cells.append("")
                continue
            parts = [both(samples)]
            if work.target:
                ratio = median(samples) / median(bases[work.baseline])
                growth = median(samples) / median(times[small, work.name, name])
                parts += [marked(ratio, work.target), marked(growth, 2)]
            cells.append("; ".join(parts))
        if any(cells):
            target = f"{work.target} {work.baseline}" if work.target else ""
            print(f"| {work.name} | {target} |", " | ".join(cells), "|")
    print()


def marked(ratio, target):
    return f"**{ratio:.2f}**" if ratio > target else f"{ratio:.2f}"
