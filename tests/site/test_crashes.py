"""kill -9 under writes loses nothing that was acknowledged. `CRASHES=20` runs it at length."""

import os
import time
from contextlib import suppress
from itertools import product
from random import Random

import psutil

from flexreg.actions import locks
from flexreg.demo import cast
from flexreg.exchange import uploads
from tests.jobs.receiver import Receiver
from tests.site.calling import LOCAL_RECEIVERS, notifications_after, post, subscribe, token_of
from tests.site.processes import eventually, free_port, serving
from tests.site.writers import writing

CRASHES = int(os.environ.get("CRASHES", "1"))
WRITES = """
    SELECT resource.name, count(DISTINCT version.history_id), count(DISTINCT event.id),
        count(DISTINCT notification.id)
    FROM technical_resource resource
    LEFT JOIN technical_resource_history version ON version.id = resource.id
    LEFT JOIN event ON event.subject = '/technical_resource/' || resource.id
    LEFT JOIN notification ON notification.event_id = event.id
    WHERE resource.name LIKE 'Write %' GROUP BY resource.name
"""
ROWS = uploads.QUICK_ROWS + 1
HEADS = "accounting_point,name,regulation_direction,maximum_available_capacity"
NEW_UNIT = "'709000000000000019,{name} {row},Up,2"
IMPORTED = """
    SELECT split_part(name, ' ', 1), count(*) FROM controllable_unit_history
    WHERE name LIKE 'Import%' GROUP BY 1
"""
UNENDED = "SELECT id FROM job WHERE ended_at IS NULL"
UNDER_WAY = f"SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND classid = {locks.Space.JOB:d}"
DIES_WHILE_TERMINATING = """
import os
from flexreg import access, actions, models

actions.termination._end_contracts = lambda termination, unit_ids: os._exit(9)
actions.update(access.SYSTEM, models.Party, {provider}, dict(status="terminated"))
"""


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def children(server, command):
    return [each for each in psutil.Process(server.pid).children() if command in each.cmdline()]


class Imports:
    """Sends files that are long enough to be jobs, each with a name of its own in every row."""

    def __init__(self, site, port, token):
        self.site, self.port, self.token, self.names = site, port, token, []

    def start_one(self):
        """Returns when some import is under way, or this one has already ended."""
        name = f"Import{len(self.names)}"
        self.names.append(name)
        rows = [NEW_UNIT.format(name=name, row=row) for row in range(ROWS)]
        headers = {"Prefer": "respond-async", "Idempotency-Key": name}
        route, file = "controllable_unit/import", "\n".join([HEADS, *rows]).encode()
        assert eventually(lambda: post(self.port, self.token, route, headers, data=file).ok)
        assert eventually(lambda: self.site.query(UNDER_WAY) or not self.site.query(UNENDED))


def test_nothing_is_lost_when_the_worker_the_server_or_postgresql_is_killed(site):
    assert site.run("demo", "--units=25").returncode == 0
    port, random = free_port(), Random(1)
    server = serving(site, port, **LOCAL_RECEIVERS)
    token = token_of(port, cast.TINDRE)
    imports = Imports(site, port, token)
    with Receiver() as receiver:
        cursor = subscribe(port, receiver)
        with writing(port, token) as writers:
            for crash, victim in product(range(CRASHES), ["worker", "server", "postgresql"]):
                writers.wait_for(random.randint(5, 25))
                imports.start_one()
                time.sleep(random.random())
                if victim == "worker":
                    kill(children(server, "worker"))
                elif victim == "server":
                    # Every other time the others go with it, as in a power cut.
                    others = children(server, "worker") if crash % 2 else []
                    kill([psutil.Process(server.pid), *children(server, "serve"), *others])
                    server.wait()
                    server = serving(site, port, **LOCAL_RECEIVERS)
                else:
                    postmaster = psutil.Process(site.postmaster())
                    kill([postmaster, *(postmaster.children() if crash % 2 else [])])
                    writers.wait_for(10)
                    assert eventually(lambda: site.postmaster() != postmaster.pid)  # noqa: B023
            writers.wait_for(10)
        for left in range(len(imports.names), -1, -1):
            assert eventually(lambda: len(site.query(UNENDED)) <= left)  # noqa: B023
        polled = notifications_after(port, cursor)
        assert eventually(lambda: receiver.ids[-1:] == polled[-1:])

    assert receiver.first_seen == polled
    assert dict(site.query(IMPORTED)) == dict.fromkeys(imports.names, ROWS)
    stored = {name: tuple(counts) for name, *counts in site.query(WRITES)}
    assert writers.acknowledged <= stored.keys()
    assert set(stored.values()) == {(1, 1, 1)}
    assert site.run("audit").stdout.endswith("The register is sound.\n")
    answers = {each.text for each in writers.failures if hasattr(each, "text")}
    assert all("not available" in message or "starting" in message for message in answers), answers
    print(f"{len(writers.acknowledged)} acknowledged, {len(writers.failures)} failed")
    print(f"{len(polled)} notifications, {len(receiver.ids) - len(polled)} of them repeated")


def test_a_server_finishes_a_termination_that_a_crash_cut_short(site):
    assert site.run("demo", "--units=25").returncode == 0
    provider = cast.TINDRE.party_id
    open_ended = f"""
        SELECT id FROM controllable_unit_service_provider
        WHERE service_provider_id = {provider} AND valid_from IS NOT NULL AND valid_to IS NULL
    """
    dying = site.run("shell", "-c", DIES_WHILE_TERMINATING.format(provider=provider))
    assert dying.returncode == 9, dying.stderr
    with site.database_user():
        assert site.query(open_ended)
        serving(site, free_port())
        assert eventually(lambda: not site.query("SELECT id FROM termination"))
        assert site.query(open_ended) == []
    assert site.run("audit").stdout.endswith("The register is sound.\n")
