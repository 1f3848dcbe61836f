"""A caller has a share of a web worker's threads, and a few of its turns."""

import pytest
from django.test import Client

from flexreg.access import Role
from flexreg.actions import throttle
from flexreg.api.paging import Window
from flexreg.oauth import clients
from flexreg.shares import sizes
from flexreg.shares.turns import Turns
from tests import builders as build
from tests.calling import Caller, ok
from tests.oauth.requests import SECRET, log_in
from tests.portal.visiting import Visitor
from tests.shares.telling import await_threads, busy_status
from tests.site.processes import PATIENCE_SECONDS, eventually

STALLED = {"X-Stall": "yes"}


@pytest.fixture
def fill(stall):
    """Starts lists that stay in their view."""
    stall.after(Window, "paginate_queryset", lambda _, rows, request: "X-Stall" in request.headers)

    def start(party, count):
        caller = Caller(party)
        return [stall.start(caller.get, "party", STALLED) for _request in range(count)]

    return start


def test_sixteen_requests_of_one_party_are_all_served_while_others_go_by(stall, world, fill):
    requests = fill(world.provider, 16)
    await_threads(16)
    assert Caller(world.rival).sees(world.rival)
    stall.go_on()
    assert [request.result().status_code for request in requests] == [200] * 16


def test_two_slow_requests_do_not_stop_their_party(stall, world, fill):
    fill(world.provider, 2)
    stall.reached(2)
    assert stall.start(Caller(world.provider).sees, world.provider).result(PATIENCE_SECONDS / 4)


def test_beyond_its_share_a_party_is_told_busy_in_a_status_that_clients_decode(
    stall, world, fill, settings
):
    settings.FIS_SHARE_THREADS = 2
    provider, colleague, unit = Caller(world.provider), Visitor(world.provider), world.held_unit
    colleague.page("/units/")
    fill(world.provider, 2)
    await_threads(2)
    answers = {
        "list": provider.get("controllable_unit"),
        "read": provider.read(unit),
        "create": provider.post("controllable_unit"),
        "update": provider.patch(unit, name="Lost"),
        "delete": provider.delete("technical_resource/1"),
        "entity lookup": provider.post("entity/lookup"),
        "unit lookup": provider.post("controllable_unit/lookup"),
        "page": colleague.get("/units/"),
    }
    assert {name: busy_status(answer) for name, answer in answers.items()} == {
        **dict.fromkeys(("list", "read", "delete", "unit lookup"), 403),
        **{"create": 409, "update": 409, "entity lookup": 401, "page": 429},
    }
    assert answers["update"].json()["code"] == "HTTP409"
    assert Visitor(world.rival).page("/units/")
    assert Client().get("/healthz").status_code == 200
    stall.go_on()
    await_threads(0)
    assert ok(provider.read(unit))["name"] == unit.name


def test_no_party_holds_more_threads_than_it_leaves(stall, world, fill, monkeypatch):
    monkeypatch.setattr(sizes, "shared_threads", lambda: 4)
    fill(world.provider, 2)
    await_threads(2)
    assert busy_status(Caller(world.provider).get("party")) == 403
    assert Caller(world.rival).sees(world.rival)


def test_before_signing_in_the_share_is_the_addresss(stall, world, settings):
    settings.FIS_SHARE_THREADS = 1
    machine = build.client(world.provider.entity, client_secret=SECRET)
    stall.after(clients, "find")
    first = stall.start(log_in, machine)
    stall.reached()
    second = log_in(machine)
    assert (busy_status(second), second.json()["error"]) == (429, "access_denied")
    forged = Client().get("/api/v0/party", headers={"Authorization": "Bearer a.b.c"})
    assert busy_status(forged) == 403
    assert Client(REMOTE_ADDR="192.0.2.7").get("/sign-in/").status_code == 200
    assert Caller(world.provider).sees(world.provider)
    stall.go_on()
    assert first.result().status_code == 200


def test_the_pause_after_a_wrong_secret_keeps_no_turn(stall, world, monkeypatch):
    machine = build.client(build.party(Role.SP).entity, client_secret=SECRET)
    monkeypatch.setattr(throttle, "sleep", lambda seconds: stall.here())
    for _guess in range(sizes.TURNS_OF_A_CALLER + 1):
        stall.start(log_in, machine, client_secret="wrong")
        stall.reached()
    assert stall.start(log_in, machine).result(PATIENCE_SECONDS / 4).status_code == 200


def test_turns_are_given_in_order_and_one_that_gives_up_takes_none(stall):
    turns, order = Turns(1), []
    assert turns.take(0)
    assert not turns.take(0.01)

    def wait(name):
        assert turns.take(PATIENCE_SECONDS)
        order.append(name)
        turns.give_back()

    for count, name in enumerate("abc", 1):
        last = stall.start(wait, name)
        assert eventually(lambda count=count: len(turns._waiting) == count)
    turns.give_back()
    last.result()
    assert order == ["a", "b", "c"]
    assert (turns.take(0), turns.take(0)) == (True, False)
