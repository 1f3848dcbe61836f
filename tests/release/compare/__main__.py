"""Serves a snapshot from the released commit and from the working tree, and compares answers."""

import argparse
import gzip
import json
import os
import signal
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.release.checkout import released_tree
from tests.release.compare import reads, writes
from tests.release.compare.answers import difference, differences
from tests.release.compare.resources import API, resources_in
from tests.release.sites import Register

FISO = "flexibility_information_system_operator"


@dataclass
class Caller:
    kind: str
    # One for each server.
    tokens: list
    party_id: int | None = None
    rows: dict = field(default_factory=dict)

    def __str__(self):
        return f"{self.kind} {self.party_id}" if self.party_id else self.kind


class Comparison:
    def __init__(self, registers, shown):
        self.registers, self.shown = registers, shown
        self.statuses, self.differing = Counter(), Counter()
        self.started, self.differences = time.monotonic(), 0

    def on_both(self, work):
        with ThreadPoolExecutor() as pool:
            return list(pool.map(work, self.registers))

    def ask(self, requests):
        """Each request with the released commit's answer. Both servers get them in order."""
        requests = list(requests)

        def answers_of(register):
            side = self.registers.index(register)
            return [
                register.call(
                    each.method, each.path, each.caller.tokens[side], each.body, each.headers
                )
                for each in requests
            ]

        released, current = self.on_both(answers_of)
        for request, was, now in zip(requests, released, current, strict=True):
            self.statuses[was.status] += 1
            if found := difference(was, now, request.masked):
                route = (request.method, *request.path.partition("?")[0].split("/")[:4])
                self.differing[route] += 1
                if self.differing[route] <= self.shown:
                    print(f"  {request}\n      {found}", flush=True)
        return list(zip(requests, released, strict=True))

    def sum_up(self, title):
        statuses = ", ".join(f"{code}: {count}" for code, count in sorted(self.statuses.items()))
        counts = f"{self.differing.total()} of {self.statuses.total()} differ"
        seconds = time.monotonic() - self.started
        print(f"{title}: {counts} ({statuses}), at {seconds:.0f} s", flush=True)
        self.differences += self.differing.total()
        self.statuses, self.differing = Counter(), Counter()


def clients_in(snapshot):
    content = snapshot.read_bytes()
    lines = (gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content).splitlines()
    for version in (json.loads(line) for line in lines if b'"entity_client"' in line):
        if version["resource"] == "entity_client" and not version["replaced_at"]:
            client = version["data"]
            if client.get("client_secret") or client.get("client_secret_hash"):
                yield client["client_id"]


def sign_in(register, client_ids, secret):
    """A token for each client, and for each party that one of them can assume."""
    tokens = {}
    for client_id in client_ids:
        token = register.log_in(client_id, secret)
        if token is None:
            sys.exit(f"{register.tree} refuses the secret of client {client_id}. Give --secret.")
        tokens["entity", client_id] = token
        for party in register.read(f"{API}/party", token):
            key = party["type"], party["id"]
            if key not in tokens and (assumed := register.assume(token, party["id"])):
                tokens[key] = assumed
    return tokens


def callers_of(comparison, options):
    client_ids = list(clients_in(options.snapshot))
    was, now = comparison.on_both(lambda register: sign_in(register, client_ids, options.secret))
    if list(was) != list(now):
        sys.exit(f"Those who can sign in differ: {was.keys() ^ now.keys()}")
    callers = [
        Caller(kind, [was[kind, key], now[kind, key]], None if kind == "entity" else key)
        for kind, key in was
    ]
    if not any(caller.kind == FISO for caller in callers):
        sys.exit("The snapshot needs a client that can act as FISO.")
    return [*callers, Caller("anonymous", [None, None])]


def read_lists(comparison, callers, resources):
    """Fills each caller's rows, and gives the rows that anyone sees."""
    seen = {name: {} for name in resources}
    for caller in callers:
        unread = list(resources.values())
        while unread:
            pages = [
                reads.whole_list(caller, each, len(caller.rows.setdefault(each.name, [])))
                for each in unread
            ]
            asked, unread = zip(unread, comparison.ask(pages), strict=True), []
            for resource, (_request, answer) in asked:
                rows = json.loads(answer.body) if answer.status == 200 else []
                caller.rows[resource.name] += rows
                seen[resource.name] |= {row.get("id") or str(row): row for row in rows}
                if len(rows) == reads.PAGE:
                    unread.append(resource)
    return {name: list(rows.values()) for name, rows in seen.items()}


def one_of_each_kind(callers):
    """The one that sees the most kinds of record."""
    kinds = defaultdict(list)
    for caller in callers:
        kinds[caller.kind].append(caller)
    return {
        kind: max(alike, key=lambda caller: sum(map(bool, caller.rows.values())))
        for kind, alike in kinds.items()
    }


def compare_reads(comparison, leading, resources, chosen, seen, now):
    for caller in leading.values():
        for resource in chosen:
            comparison.ask(reads.of_resource(caller, resource, seen[resource.name], now))
        comparison.ask(reads.of_other_routes(caller, seen, now))
    comparison.sum_up("Reads as each kind of caller")
    for resource in chosen:
        comparison.ask(reads.of_each_field(leading[FISO], resource, resources))
    comparison.sum_up("Queries on each field and relation")


def compare_writes(comparison, leading, resources, chosen, seen, now):
    tried = []
    for resource in chosen:
        comparison.ask(writes.of_wrong_shape(leading[FISO], resource))
        for caller in leading.values():
            asked = comparison.ask(writes.of_resource(caller, resource, seen, now))
            tried += [(resource.name, request, answer) for request, answer in asked]
    for caller in leading.values():
        comparison.ask(writes.of_other_routes(caller, seen))
    comparison.sum_up("Dry runs, lookups and wrong methods")

    outcomes = {}
    for name, request, answer in tried:
        # Changing these could end a caller's token.
        is_login = name in ("entity_client", "party", "party_membership")
        if "?" not in request.path and not (is_login and request.method != "POST"):
            rule = json.loads(answer.body).get("rule") if answer.status >= 400 else None
            headers = {key: value for key, value in request.headers.items() if key != "Prefer"}
            key = (answer.status < 400, request.method == "DELETE", name, request.method)
            outcomes[*key, answer.status, rule or ""] = replace(request, headers=headers)
    comparison.ask(outcomes[key] for key in sorted(outcomes))
    comparison.ask(
        replace(reads.whole_list(caller, resources[name]), masked=("id", "event_id"))
        for caller in leading.values()
        for name in ("event", "notification", "notice")
    )
    comparison.sum_up("A real write of each outcome, and the messages after them")


def compare_documents(comparison, fiso):
    """These may gain and be reworded, so they are told but not counted."""
    for path in (f"{API}/openapi.json", "/auth/v0/openapi.json"):
        sides = zip(comparison.registers, fiso.tokens, strict=True)
        found = list(differences(*(register.read(path, token) for register, token in sides)))
        print(f"{path}: differs in {len(found)} places, which are not counted")
        for line in found[: 5 * comparison.shown]:
            print(f"  {line}")


def fill(comparison, options):
    released, current = comparison.registers
    if options.migrate:
        released.must("load", options.snapshot)
        current.query(released.as_sql())
    else:
        comparison.on_both(lambda register: register.must("load", options.snapshot))
    comparison.on_both(lambda register: register.serve(FIS_PUBLIC_URL="http://127.0.0.1:8000"))
    comparison.on_both(lambda register: register.query("ANALYZE"))


def compare(comparison, options, now):
    fill(comparison, options)
    callers = callers_of(comparison, options)
    document = comparison.registers[0].read(f"{API}/openapi.json", None)
    resources = {resource.name: resource for resource in resources_in(document)}
    chosen = [resource for resource in resources.values() if options.only in resource.name]
    seen = read_lists(comparison, callers, resources)
    comparison.sum_up(f"Whole lists as {len(callers)} callers")
    leading = one_of_each_kind(callers)
    compare_reads(comparison, leading, resources, chosen, seen, now)
    compare_documents(comparison, leading[FISO])
    compare_writes(comparison, leading, resources, chosen, seen, now)


def parse_options():
    parser = argparse.ArgumentParser(prog="python -m tests.release.compare", description=__doc__)
    add = parser.add_argument
    add("snapshot", type=lambda text: Path(text).resolve())
    add("--secret", default="demo-secret-not-for-real-use", help="of every client that has one")
    add("--released", metavar="FOLDER", help="holds the released tree, with its .venv")
    add("--migrate", action="store_true", help="migrate the released database, instead of loading")
    add("--only", default="", metavar="TEXT", help="beyond whole lists, only resources so named")
    add("--show", type=int, default=2, metavar="N", help="differences to print for each route")
    return parser.parse_args()


def main():
    options = parse_options()
    # An orderly exit stops the servers.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    if options.released:
        os.environ["RELEASED_TREE"] = options.released
    # Both clocks stand at this instant, so that the times of writes are compared too.
    now = datetime.now(UTC)
    with TemporaryDirectory() as scratch, ExitStack() as stack:
        registers = [
            stack.enter_context(closing(Register(Path(scratch, name), tree, now.timestamp())))
            for name, tree in [("released", released_tree()), ("current", None)]
        ]
        comparison = Comparison(registers, options.show)
        compare(comparison, options, now)
    sys.exit(f"{comparison.differences} answers differ." if comparison.differences else None)


if __name__ == "__main__":
    main()
