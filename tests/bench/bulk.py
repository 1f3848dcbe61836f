"""Work on very many rows: exports, imports, snapshots, and many clients at once."""

import csv
import io
import json
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from statistics import median, quantiles

from fis.embedded.programs import client_program
from flexreg.days import day_of
from tests.bench.register import Register, Visitor, peak_memory
from tests.bench.work import API, CONTRACTS, UNITS, WORK, switch, unit

SINGLE_ROWS = 200
CLIENTS = 16


def export(register):
    visitor = Visitor(register, register.facts["parties"]["largest provider"])
    started, lines = time.perf_counter(), 0
    with peak_memory(register.workers) as peak:
        response = visitor.open("/units/?export=csv")
        while chunk := response.read(1 << 20):
            lines += chunk.count(b"\n")
    seconds = time.perf_counter() - started
    print(f"Exporting {lines - 1:,} lines of units: {seconds:.0f} s, {peak[0]:.0f} MB\n")


def snapshots(register):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        folder.chmod(0o755)
        seconds, megabytes = register.measured("dump", folder / "dump.jsonl.gz")
        [(units,)] = register.query("SELECT count(*) FROM controllable_unit")
        print(f"`fis dump` of {units:,} units: {seconds:.0f} s, {megabytes:.0f} MB")
        with closing(Register(folder / "loaded")) as loaded:
            loaded.measured("migrate")
            ours, megabytes = loaded.measured("load", folder / "dump.jsonl.gz")
        print(f"`fis load`: {ours:.0f} s, {megabytes:.0f} MB")
        _postgres("pg_dump", register, "--format=custom", "--compress=1", f"--file={folder}/pg")
        with closing(Register(folder / "restored")) as restored:
            restored.database_user()
            theirs = _postgres("pg_restore", restored, "--exit-on-error", folder / "pg")
        print(f"`pg_restore`: {theirs:.0f} s, so loading takes {ours / theirs:.1f} times as long\n")


def _postgres(program, register, *arguments):
    host = (register.folder / "postgres.address").read_text()
    command = [client_program(program), f"--host={host}", *arguments]
    started = time.perf_counter()
    subprocess.run([*command, "--username=fis", "--dbname=fis"], check=True)
    return time.perf_counter() - started


def imports(register):
    """Each row registers a unit with a contract and a technical resource, and activates it."""
    party, points = register.facts["rival"], register.facts["points"]
    visitor, run = Visitor(register, party), time.time_ns()
    single = sum(_by_single_calls(visitor, party, point) for point in points[:SINGLE_ROWS])
    single *= 10_000 / SINGLE_ROWS / 1000
    print(f"10,000 rows by single calls, from {SINGLE_ROWS} of them: {single:.0f} s")
    seconds = {}
    for rows in (10_000, 100_000):
        file = _portfolio(points, rows, f"Bench {run} {rows}")
        with peak_memory(register.workers) as peak:
            taken, answer = visitor.call(f"{API}/{UNITS}/import", file)
        assert json.loads(answer)["report"]["created"] == rows
        seconds[rows] = taken / 1000
        print(f"Importing {rows:,} rows: {seconds[rows]:.1f} s, {peak[0]:.0f} MB")
    print(f"That is {single / seconds[10_000]:.1f} times as fast as single calls,", end=" ")
    print(f"and ten times the rows take {seconds[100_000] / seconds[10_000]:.1f} times as long")
    for what, excess in {"rows": _portfolio(points, 100_001, "Over"), "bytes": file * 3}.items():
        started = time.perf_counter()
        response = Visitor(register, party).open(f"{API}/{UNITS}/import", excess[: 21 << 20])
        assert response.status == 400
        print(f"Too many {what} are refused in {time.perf_counter() - started:.1f} s")
    print()


def _portfolio(points, rows, name):
    text = io.StringIO()
    writer = csv.writer(text)
    heads = "Accounting point,End user,Name,Status,Direction,Capacity,Technical resource"
    writer.writerow([*heads.split(","), "Contract reference", "First day"])
    for row in range(rows):
        _point, gsrn, _end_user, number = points[row % len(points)]
        cells = [f"'{gsrn}", number, f"{name} {row}", "Active", "Up", 2, "Element"]
        writer.writerow([*cells, f"K-{row}", day_of(datetime.now(UTC))])
    return text.getvalue().encode()


def _by_single_calls(visitor, party, point):
    point_id, gsrn, end_user_id, number = point
    lookup, _found = visitor.call(
        f"{API}/{UNITS}/lookup", {"accounting_point": gsrn, "end_user": number}
    )
    values = {"name": "Single", "regulation_direction": "up", "maximum_available_capacity": 2}
    create, answer = visitor.call(f"{API}/{UNITS}", values | {"accounting_point_id": point_id})
    unit_id = json.loads(answer)["id"]
    contract = {"service_provider_id": party["id"], "end_user_id": end_user_id}
    contract |= {"contract_reference": "K", "valid_from": str(day_of(datetime.now(UTC)))}
    rest = [
        (f"{API}/{CONTRACTS}", contract | {"controllable_unit_id": unit_id}),
        (f"{API}/technical_resource", {"name": "Element", "controllable_unit_id": unit_id}),
        (f"{API}/{UNITS}/{unit_id}", {"status": "active"}, "PATCH"),
    ]
    return lookup + create + sum(visitor.call(*request)[0] for request in rest)


def crowd(register, seconds):
    """One request in five is a write: a switch, or an edit of one of ten units."""
    facts, end = register.facts, time.monotonic() + seconds
    reads = [(work, name) for work in WORK if work.target and work.request is not switch
             for name in work.only or facts["parties"]]  # fmt: skip

    def client(seed):
        random, times, errors = Random(seed), [], []
        parties = facts["parties"] | {"rival": facts["rival"]}
        visitors = {name: Visitor(register, party) for name, party in parties.items()}
        while time.monotonic() < end:
            draw, sample = random.random(), random.randrange(10)
            if draw < 0.1:
                name, request = "rival", switch(facts, None, sample)
            elif draw < 0.2:
                path = f"{API}/{UNITS}/{unit(parties['FISO'], sample)['id']}"
                name, request = "FISO", (path, {"recovery_duration": int(draw * 1e6)}, "PATCH")
            else:
                work, name = random.choice(reads)
                request = [work.request(facts, parties[name], sample)]
            try:
                times.append(visitors[name].call(*request)[0])
            except (AssertionError, OSError) as error:
                errors.append(error)
        return times, errors

    with peak_memory(register.workers) as peak, ThreadPoolExecutor(CLIENTS) as pool:
        results = list(pool.map(client, range(CLIENTS)))
    times, errors = ([each for result in results for each in result[part]] for part in (0, 1))
    print(
        f"{CLIENTS} clients for {seconds} s: {len(times):,} requests, {len(errors)} errors,",
        end=" ",
    )
    print(f"{median(times):.0f} / {quantiles(times, n=20)[-1]:.0f} ms,", end=" ")
    print(f"and a worker held at most {peak[0]:.0f} MB\n", *errors[:5])
