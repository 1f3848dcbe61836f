"""kill -9 under writes loses nothing that was acknowledged. `CRASHES=20` runs it at length."""

import os
from contextlib import suppress
from random import Random

import psutil

from flexreg.demo import cast
from tests.site.calling import token_of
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


def test_acknowledged_writes_survive_crashes_of_the_server_and_of_postgresql(site):
    assert site.run("demo", "--units=25").returncode == 0
    port, random = free_port(), Random(1)
    server = serving(site, port)
    with writing(port, token_of(port, cast.TINDRE)) as writers:
        for crash in range(CRASHES):
            writers.wait_for(random.randint(5, 25))
            supervisor = psutil.Process(server.pid)
            kill(
                [supervisor, *(each for each in supervisor.children() if "serve" in each.cmdline())]
            )
            server.wait()
            server = serving(site, port)

            writers.wait_for(random.randint(5, 25))
            postmaster = psutil.Process(site.postmaster())
            # Every other time its backends go with it, as in a power cut.
            kill([postmaster, *(postmaster.children() if crash % 2 else [])])
            writers.wait_for(10)
            assert eventually(lambda: site.postmaster() != postmaster.pid)  # noqa: B023
        writers.wait_for(10)

    stored = {name: tuple(counts) for name, *counts in site.query(WRITES)}
    assert writers.acknowledged <= stored.keys()
    assert set(stored.values()) == {(1, 1, 1)}
    assert site.run("audit").stdout == "The register is sound.\n"
    answers = {each.text for each in writers.failures if hasattr(each, "text")}
    assert all("not available" in message or "starting" in message for message in answers), answers
    print(f"{len(writers.acknowledged)} acknowledged, {len(writers.failures)} failed")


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
    assert site.run("audit").stdout == "The register is sound.\n"
