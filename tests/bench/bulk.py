"""Work on very many rows: exports, imports, snapshots, and many clients at once.

Each part takes a served register and its facts, and returns figures by their names.
"""

import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from random import Random
from statistics import median, quantiles

from fis.embedded.programs import client_program
from tests.bench import work
from tests.bench.comparison import line
from tests.bench.register import Register, Visitor, WrongAnswer, peak_memory
from tests.bench.timing import HEAD, RELEASED
from tests.bench.work import API, CONTRACTS, UNITS

SINGLE_ROWS = 200
MOST_ROWS, MOST_BYTES = 100_000, 20 << 20
CLIENTS = 16


def export(register, facts, options):
    [party] = [party for party in facts["parties"] if work.largest(facts, party)]
    started, lines = time.perf_counter(), 0
    with peak_memory(register.workers) as peak:
        response = Visitor(register).open(party, "/units/?export=csv")
        assert response.status == 200
        while chunk := response.read(1 << 20):
            lines += chunk.count(b"\n")
    seconds = time.perf_counter() - started
    return {"export, lines": lines - 1, "export, s": seconds, "export, MB": peak[0]}


def snapshots(register, facts, options):
    figures = {}
    with tempfile.TemporaryDirectory(dir=register.folder.parent) as scratch:
        folder = Path(scratch)
        folder.chmod(0o755)
        file = folder / "dump.jsonl.gz"
        figures["`fis dump`, s"], figures["`fis dump`, MB"] = register.measured("dump", file)
        with closing(Register(register.tree, folder / "loaded")) as loaded:
            loaded.measured("migrate")
            figures["`fis load`, s"], figures["`fis load`, MB"] = loaded.measured("load", file)
        _postgres("pg_dump", register, "--format=custom", "--compress=1", f"--file={folder}/pg")
        with closing(Register(register.tree, folder / "restored")) as restored:
            restored.start_database()
            seconds = _postgres("pg_restore", restored, "--exit-on-error", folder / "pg")
    return figures | {"`pg_restore`, s": seconds}


def _postgres(program, register, *arguments):
    host = (register.folder / "postgres.address").read_text()
    command = [client_program(program), f"--host={host}", *arguments]
    started = time.perf_counter()
    subprocess.run([*command, "--username=fis", "--dbname=fis"], check=True)
    return time.perf_counter() - started


def imports(register, facts, options):
    party = next(party for party in facts["parties"] if work.rivals(facts, party))
    visitor = Visitor(register)
    points = facts["points"][:SINGLE_ROWS]
    single = sum(_by_single_calls(visitor, party, point) for point in points)
    figures = {"a row by single calls, ms": single / len(points)}
    for rows in options.import_rows:
        request = work.portfolio(facts, rows)
        with peak_memory(register.workers) as peak:
            taken, answer = Visitor(register).call(party, *request)
        assert work.created(answer) == rows
        figures[f"importing {rows:,} rows, s"] = taken / 1000
        figures[f"importing {rows:,} rows, MB"] = peak[0]
    path, long = work.portfolio(facts, MOST_ROWS + 1)
    for what, excess in {"rows": long, "bytes": (long * 3)[: MOST_BYTES + 1]}.items():
        started = time.perf_counter()
        assert Visitor(register).open(party, path, excess).status == 400
        figures[f"refusing too many {what}, s"] = time.perf_counter() - started
    return figures


def _by_single_calls(visitor, party, point):
    """What one row of an import does."""
    keys = {"accounting_point": point["gsrn"], "end_user": point["number"]}
    lookup, _found = visitor.call(party, f"{UNITS}/lookup", keys)
    create, answer = visitor.call(party, *work.new_unit({"points": [point]}, party))
    unit_id = json.loads(answer)["id"]
    contract = {"service_provider_id": party["id"], "end_user_id": point["end_user"]}
    contract |= {"contract_reference": "K", "valid_from": work.day(0)}
    rest = [
        (CONTRACTS, contract | {"controllable_unit_id": unit_id}),
        (f"{API}/technical_resource", {"name": "Element", "controllable_unit_id": unit_id}),
        (f"{UNITS}/{unit_id}", {"status": "active"}, "PATCH"),
    ]
    return lookup + create + sum(visitor.call(party, *request)[0] for request in rest)


def crowd(register, facts, options):
    """Any party makes any read of the API, and one request in five is a switch or an update."""
    reads = [each for each in work.READS if not each.most]
    writes = [each for each in work.WRITES if each.request in (work.switch, work.edit)]
    parties = {
        each: [party for party in facts["parties"] if each.by(facts, party)]
        for each in reads + writes
    }
    end = time.monotonic() + options.crowd_seconds

    def client(seed):
        random, visitor, times, errors = Random(seed), Visitor(register), [], []
        while time.monotonic() < end:
            chosen = random.choice(writes if random.random() < 0.2 else reads)
            party = random.choice(parties[chosen])
            try:
                times.append(visitor.call(party, *chosen.arguments(facts, party))[0])
            except (WrongAnswer, OSError) as error:
                errors.append(error)
                visitor.close()
        return times, errors

    with peak_memory(register.workers) as peak, ThreadPoolExecutor(CLIENTS) as pool:
        results = list(pool.map(client, range(CLIENTS)))
    times, errors = ([each for result in results for each in result[part]] for part in (0, 1))
    for error in errors[:5]:
        print(error, file=sys.stderr)
    return {
        f"{CLIENTS} clients, requests a second": len(times) / options.crowd_seconds,
        f"{CLIENTS} clients, errors": len(errors),
        f"{CLIENTS} clients, median ms": median(times),
        f"{CLIENTS} clients, p95 ms": quantiles(times, n=20)[-1],
        f"{CLIENTS} clients, MB": peak[0],
    }


# Those that change the register come last.
PARTS = {"export": export, "snapshots": snapshots, "crowd": crowd, "imports": imports}


def compare(sides, original, options):
    """Each part runs on one side and then on the other."""
    facts = {side: original.facts() for side in sides}
    for register in sides.values():
        register.serve()
    print(line(["Figure", RELEASED, HEAD, "ratio"]), line(["---"] * 4), sep="\n")
    for name, part in PARTS.items():
        if name in options.bulk:
            old, new = (part(sides[side], facts[side], options) for side in (RELEASED, HEAD))
            assert old.get("export, lines") == new.get("export, lines")
            for figure in old:
                ratio = f"{new[figure] / old[figure]:.2f}" if old[figure] else ""
                values = (f"{round(each[figure], 1):,}" for each in (old, new))
                print(line([figure, *values, ratio]))
    print()
