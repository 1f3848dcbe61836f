"""Importing an unknown accounting point, against a stand-in for the data hub on loopback."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Barrier, Event, Thread

import pytest
from django.db import connection

from flexreg import models
from flexreg.actions import datahub
from tests import builders as build
from tests.calling import Caller, ok, refusal

GSRN = "709000000000000057"
PID = "01819912345"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, dict(self.headers)))
        with suppress(OSError):
            self.server.answer(self)

    do_CONNECT = do_GET

    def log_message(self, *arguments):
        pass


def answer(body, status=200):
    def respond(handler):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        handler.send_response(status)
        handler.send_header("Location", "/elsewhere")
        handler.send_header("Content-Length", str(len(content)))
        handler.end_headers()
        handler.wfile.write(content)

    return respond


def silence(handler):
    handler.server.closing.wait()


def trickle(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b".")


def point(area, status="Active"):
    return {
        "attributes": {"status": status},
        "relationships": {"grid-area": {"data": {"id": area}}},
    }


@pytest.fixture
def hub(world, settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.closing = [], Event()
        server.answer = answer({"data": [point(world.area.business_id)]})
        settings.FIS_DATAHUB_URL = f"http://127.0.0.1:{server.server_port}/energy-data/v0"
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.closing.set()
        server.shutdown()


def look_up(caller, end_user=PID):
    return caller.post("controllable_unit/lookup", end_user=end_user, accounting_point=GSRN)


@pytest.mark.parametrize(("end_user", "kind"), [(PID, "person"), ("811111111", "organisation")])
def test_fiso_imports_a_point_with_its_area_and_end_user(world, hub, end_user, kind):
    fiso = Caller(world.fiso)
    found = ok(look_up(fiso, end_user))
    assert found["controllable_units"] == []
    ((path, headers),) = hub.requests
    assert path == f"/energy-data/v0/metering-points/{GSRN}"
    assert "Authorization" not in headers
    assert headers["User-Agent"].startswith("FIS/")

    (imported,) = Caller(world.provider).rows("accounting_point", business_id=GSRN)
    assert imported["system_operator_id"] == world.operator.id
    stay = models.PointEndUser.objects.get(point=imported["id"])
    assert (stay.valid_from, stay.valid_to) == (build.day(-2), None)
    assert stay.recorded_by == fiso.actor.identity_id
    party = stay.end_user
    assert (party.id, party.name, party.status) == (
        found["end_user"]["id"],
        f"{GSRN} - EU",
        "active",
    )
    assert (party.entity.name, party.entity.type) == (f"{GSRN} - ENT", kind)
    assert len(fiso.rows("event", source=f"/party/{party.id}")) == 1


def test_an_import_reuses_a_known_end_user_and_a_stored_point_is_left_alone(world, hub):
    fiso = Caller(world.fiso)
    found = ok(look_up(fiso, world.end_user.entity.business_id))
    assert found["end_user"]["id"] == world.end_user.id
    assert refusal(look_up(fiso)) == 403
    assert len(hub.requests) == 1


def test_the_hub_is_not_asked_for_a_provider_or_when_none_is_set(world, hub, settings):
    assert refusal(look_up(Caller(world.provider))) == 404
    settings.FIS_DATAHUB_URL = ""
    assert refusal(look_up(Caller(world.fiso))) == 404
    assert hub.requests == []


@pytest.mark.parametrize(
    ("respond", "is_unavailable"),
    [
        (answer({"data": []}), False),
        (answer({"data": [point("x", "Inactive")]}), False),
        (answer({"data": [point("x"), point("x")]}), True),
        (answer(b"", 404), False),
        (answer(b"", 204), False),
        *((answer(b"", status), True) for status in (301, 302, 400, 401, 403, 429)),
        (answer(b"", 503), True),
        (answer(b"<html>"), True),
        (answer([]), True),
        (answer({"data": [{"attributes": {"status": "Active"}}]}), True),
        (answer({"data": [point("a\0b")]}), True),
        (lambda handler: None, True),
        (silence, True),
        (trickle, True),
    ],
)
def test_any_other_answer_is_404_and_stores_nothing(
    world, hub, monkeypatch, caplog, respond, is_unavailable
):
    if respond in (silence, trickle):
        monkeypatch.setattr(datahub, "TIMEOUT_SECONDS", 0.2)
    hub.answer = respond
    response = look_up(Caller(world.fiso))
    assert response.status_code == 404
    assert ("unavailable" in response.json()["message"]) == is_unavailable
    assert ("unavailable" in caplog.text) == is_unavailable
    # A request that times out may not have arrived yet.
    assert len(hub.requests) == 1 or (respond in (silence, trickle) and not hub.requests)
    assert not models.AccountingPoint.objects.exists()


def test_an_unregistered_grid_area_is_named_in_a_500(world, hub):
    hub.answer = answer({"data": [point("10YNO-1--------2")]})
    response = look_up(Caller(world.fiso))
    assert response.status_code == 500
    assert "10YNO-1--------2" in response.json()["message"]
    assert not models.Entity.objects.filter(business_id=PID).exists()


@pytest.mark.django_db(transaction=True)
def test_two_imports_at_once_create_one_point(world, hub):
    both_asked, respond = Barrier(2, timeout=30), hub.answer
    hub.answer = lambda handler: (both_asked.wait(), respond(handler))
    fiso = Caller(world.fiso)

    def attempt(_number):
        try:
            return ok(look_up(fiso))
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(attempt, range(2))
    assert first == second
    assert models.AccountingPoint.objects.count() == 1


def test_the_hub_gets_the_token_that_is_set(world, hub, settings):
    settings.FIS_DATAHUB_TOKEN = "for-the-hub"
    ok(look_up(Caller(world.fiso)))
    assert hub.requests[0][1]["Authorization"] == "Bearer for-the-hub"


@pytest.mark.parametrize(
    ("scheme", "target"),
    [("http", f"http://127.0.0.2:1/metering-points/{GSRN}"), ("https", "127.0.0.2:1")],
)
def test_the_call_goes_by_the_proxy(world, hub, settings, monkeypatch, scheme, target):
    """The stand-in plays the proxy, and refuses."""
    monkeypatch.setenv(f"{scheme}_proxy", f"http://fis:p%40ss@127.0.0.1:{hub.server_port}")
    settings.FIS_DATAHUB_URL, settings.FIS_DATAHUB_TOKEN = f"{scheme}://127.0.0.2:1", "secret"
    hub.answer = answer(b"", 407)
    assert "unavailable" in look_up(Caller(world.fiso)).json()["message"]
    ((asked, headers),) = hub.requests
    assert (asked, headers["Proxy-Authorization"]) == (target, "Basic ZmlzOnBAc3M=")
    assert ("Authorization" in headers) == (scheme == "http")
