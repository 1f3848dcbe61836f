"""What one party's heavy or careless use of the register costs another."""

import json
import multiprocessing
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection
from statistics import quantiles
from urllib.parse import urlencode

from tests.bench import work
from tests.bench.comparison import line
from tests.bench.register import Visitor, WrongAnswer
from tests.bench.work import API, UNITS
from tests.site.processes import eventually

MOST_TIMES_QUIET, MOST_WRITE_MS = 10, 2000
DRY_ROWS, LARGE_ROWS = 5000, 3000
# The demo's second party, which is its largest provider.
CLIENT = {
    "grant_type": "client_credentials",
    "client_id": "00000000-0000-4000-8000-000000000002",
    "client_secret": "demo-secret-not-for-real-use",
}
COLUMNS = (
    *("The largest provider", "Its answers"),
    *("Another's read, p95 ms", "times quiet", "Its slowest write, ms"),
)


class Load:
    """Each method sends one request as the largest provider, and gives its status."""

    def __init__(self, register, facts):
        self.port, self.facts = register.port, facts
        [self.party] = [party for party in facts["parties"] if work.largest(facts, party)]
        # The rival takes these, from the start of the file, so the dry run has locked them.
        self.held = [unit for unit, _end_user in reversed(facts["switchable"])][:DRY_ROWS]
        uuids = dict(register.query("SELECT id, business_id::text FROM controllable_unit"))
        self.renaming = "\n".join(["UUID,Name", *(f"{uuids[id]},Dry {id}" for id in self.held)])

    def send(self, method, path, body=None, patience=600, **headers):
        if path.startswith(API):
            headers["Authorization"] = f"Bearer {self.party['token']}"
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=patience)) as server:
            server.request(method, path, body, headers)
            try:
                response = server.getresponse()
                response.read()
            except TimeoutError:
                return "abandoned"
        if response.headers["Retry-After"]:
            # Far sooner than it was told to.
            time.sleep(0.1)
            return "busy"
        return response.status

    def dry_run(self):
        return self.send("POST", f"{UNITS}/import", self.renaming, Prefer="tx=rollback")

    def retry(self):
        body = json.dumps({"name": f"Retried {time.time()}"})
        time.sleep(0.05)
        return self.send("PATCH", f"{UNITS}/{self.held[900]}", body, patience=0.2)

    def small_import(self):
        return self.send("POST", *work.portfolio(self.facts, 200))

    def large_import(self):
        return self.send("POST", *work.portfolio(self.facts, LARGE_ROWS))

    def long_list(self):
        return self.send("GET", f"{UNITS}?limit=10000&embed=accounting_point,technical_resource")

    def token(self):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.send("POST", "/auth/v0/token", urlencode(CLIENT), **form)

    def poll(self):
        return self.send("GET", f"{API}/notification?order=id.desc")


def small_import(facts, party):
    """Long enough to be a job."""
    return work.portfolio(facts, 201)


# Each with its loops, and with the write that the other party makes meanwhile.
LOADS = {
    "dry-runs 5,000 rows, and retries a PATCH of one": ([Load.dry_run, Load.retry], work.edit),
    "dry-runs again and again the units that a rival switches": ([Load.dry_run], work.switch),
    "sends 14 imports of 200 rows at once": ([Load.small_import] * 14, work.edit),
    "reads 10 lists of 10,000 with embeds at once": ([Load.long_list] * 10, work.edit),
    "fetches tokens in 12 loops": ([Load.token] * 12, work.edit),
    "polls in 14 loops": ([Load.poll] * 14, work.edit),
    "sends four large imports": ([Load.large_import] * 4, work.edit),
}


def run(register, facts, options):
    """Returns a sentence for each miss."""
    register.serve("--workers=2")
    assert eventually(lambda: register.query("SELECT 1 FROM procrastinate_workers"))
    rivals = [each for each in facts["parties"] if work.rivals(facts, each) and each["editable"]]
    other, faults = max(rivals, key=lambda party: party["size"]), []
    _watch(register, facts, other, work.edit, 2)
    quiet, _write = _watch(register, facts, other, work.edit, options.load_seconds / 2)
    print(line(COLUMNS), line(["---"] * len(COLUMNS)), sep="\n")
    print(line(["does nothing", "", f"{quiet:.1f}", "1.0", f"{_write:.0f}"]))
    for name, (loops, write) in LOADS.items():
        if not any(text in name for text in options.loads or [""]):
            continue
        # In a process of its own, so that it does not slow the client that is timed.
        forking = multiprocessing.get_context("fork")
        stop, answers = forking.Event(), forking.SimpleQueue()
        arguments = (Load(register, facts), loops, stop, answers)
        (loading := forking.Process(target=_load, args=arguments)).start()
        try:
            read, written = _watch(register, facts, other, write, options.load_seconds)
            if Load.large_import in loops:
                taken, _answer = Visitor(register).call(other, *small_import(facts, other))
                name += f"; the other's import of 201 rows takes {taken / 1000:.1f} s"
        except WrongAnswer as error:
            faults.append(f"{name}: {error}")
            continue
        finally:
            stop.set()
            statuses = answers.get()
            loading.join()
        told = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
        print(line([name, told, f"{read:.1f}", f"{read / quiet:.1f}", f"{written:.0f}"]))
        if read > MOST_TIMES_QUIET * quiet or written > MOST_WRITE_MS or 500 in statuses:
            faults.append(f"it is over a limit when the largest provider {name}")
    print()
    return faults


def _load(load, loops, stop, answers):
    def repeat(request):
        statuses = Counter()
        while not stop.is_set():
            statuses[request(load)] += 1
        return statuses

    statuses = Counter({500: 1})
    with suppress(OSError), ThreadPoolExecutor(len(loops)) as pool:
        statuses = sum(pool.map(repeat, loops), Counter())
    answers.put(statuses)


def _watch(register, facts, party, write, seconds):
    """The p95 of a read and the slowest write. Each has a new connection, to any worker."""
    read = (f"{UNITS}/{party['units'][0]['id']}",)
    reads, writes, end = [], [], time.monotonic() + seconds
    while time.monotonic() < end:
        is_write = len(reads) > 100 * len(writes)
        with closing(Visitor(register)) as visitor:
            taken, _answer = visitor.call(party, *(write(facts, party) if is_write else read))
        (writes if is_write else reads).append(taken)
        time.sleep(0.01)
    return quantiles(reads, n=20)[-1], max(writes)
