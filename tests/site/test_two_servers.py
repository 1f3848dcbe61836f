"""Two servers on the system's own PostgreSQL are one register."""

import json
import signal
import socket

from flexreg.demo import cast
from tests.jobs.receiver import Receiver
from tests.site.calling import (
    LOCAL_RECEIVERS,
    add_resource,
    log_in,
    notifications_after,
    subscribe,
    token_of,
)
from tests.site.processes import eventually, free_port, get, serving
from tests.site.writers import writing


def test_they_share_tokens_writes_and_throttling_and_each_outlives_the_other(postgres, site):
    shared = {"FIS_DATABASE_URL": postgres.url}
    assert site.run("demo", "--units=25", **shared).returncode == 0
    ports = one, other = free_port(), free_port()
    first, _second = (serving(site, port, **shared) for port in ports)
    token = token_of(one, cast.TINDRE)
    written = add_resource(other, token, "Through the other").json()
    bearer = {"Authorization": f"Bearer {token}"}
    assert get(one, f"/api/v0/technical_resource/{written['id']}", **bearer).status == 200

    with socket.create_connection(("127.0.0.1", one)) as line:
        head = "POST /api/v0/controllable_unit/import HTTP/1.1\r\nHost: localhost\r\n"
        head += f"Authorization: Bearer {token}\r\nContent-Length: 900\r\n\r\n"
        unit = json.loads(get(one, "/api/v0/controllable_unit/1", **bearer).body)
        line.sendall(f"{head}Unit UUID,Name\n{unit['business_id']},Cut sho".encode())

    # Five failures are free. No server has seen as many, and both then refuse.
    failed = [log_in(port, cast.TINDRE, "a wrong secret").status_code for port in (ports * 3)[:5]]
    assert 429 not in failed
    assert [log_in(port, cast.TINDRE).status_code for port in ports] == [429, 429]

    with writing(other, token) as stayers, writing(one, token) as leavers:
        leavers.wait_for(10)
        first.send_signal(signal.SIGHUP)
        assert first.wait() == 0
        stayers.wait_for(10)
    assert stayers.failures == []

    assert json.loads(get(other, "/api/v0/controllable_unit/1", **bearer).body) == unit

    postgres.crash()
    assert get(other, "/healthz").status == 503
    assert "database is not available" in add_resource(other, token, "Lost").json()["message"]
    postgres.start()
    with writing(other, token, clients=1) as writers:
        writers.wait_for(1)
    assert get(other, "/healthz").status == 200
    assert site.run("audit", **shared).stdout.endswith("The register is sound.\n")


def test_two_workers_deliver_in_order_and_either_can_stop(postgres, site):
    shared = {"FIS_DATABASE_URL": postgres.url, **LOCAL_RECEIVERS}
    assert site.run("demo", "--units=25", **shared).returncode == 0
    one, other = free_port(), free_port()
    first = serving(site, one, **shared)
    serving(site, other, "--no-worker", **shared)

    def worker_apart():
        worker = site.start("worker", **shared)
        assert worker.stdout.readline() == "FIS is working on jobs.\n"
        return worker

    def goes_on():
        goal = len(receiver.deliveries) + 6
        assert eventually(lambda: len(receiver.deliveries) >= goal)

    second, token = worker_apart(), token_of(one, cast.TINDRE)
    with Receiver() as receiver:
        cursor = subscribe(one, receiver)
        with writing(other, token, clients=2) as stayers, writing(one, token, clients=2):
            goes_on()
            assert receiver.ids == receiver.first_seen
            second.terminate()
            assert second.wait() == 0
            goes_on()
            worker_apart()
            first.terminate()
            assert first.wait() == 0
            goes_on()
        polled = notifications_after(other, cursor)
        assert eventually(lambda: receiver.ids[-1:] == polled[-1:])
    assert receiver.first_seen == polled
    assert stayers.failures == []
