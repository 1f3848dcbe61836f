"""Following events by a cursor, on real connections, since it is all about when they commit."""

import re
from base64 import urlsafe_b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from threading import Event

import pytest
from django.core.management import call_command
from django.db import connection

from flexreg import actions, models
from flexreg.exchange.snapshot import dump, load
from flexreg.oauth.tokens import issue
from flexreg.reports import following
from tests import builders as build
from tests.actions.test_races import at_once, on_its_own_connection
from tests.calling import Caller, ok, path_of, refusal
from tests.exchange.spreadsheets import as_csv, new_unit
from tests.site.processes import CHECKOUT

pytestmark = pytest.mark.django_db(transaction=True)


class Follower:
    def __init__(self, party):
        self.caller, self.cursor = Caller(party), "now"
        assert self.poll() == []

    def poll(self, **query):
        response = self.caller.get("event", after=self.cursor, **query)
        self.cursor = response["Next-Cursor"]
        return ok(response)

    def sources(self, **query):
        return [event["source"] for event in self.poll(**query)]


def sources(*rows):
    return [f"/{path_of(row)}" for row in rows]


@contextmanager
def left_open(write, *, commits=True):
    """Another connection has written, and ends its transaction only after the block."""
    has_written, may_end = Event(), Event()

    def work():
        with actions.together(dry_run=not commits):
            write()
            has_written.set()
            assert may_end.wait(60)

    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(on_its_own_connection, work)
        try:
            assert has_written.wait(60)
            yield
        finally:
            may_end.set()
        done.result()


def test_it_gives_what_was_committed_since_its_own_writes_too_and_only_what_it_may_read(world):
    unit = world.held_unit
    rival, provider = Follower(world.rival), Follower(world.provider)

    ok(provider.caller.patch(unit, name="Renamed"))

    assert provider.sources() == sources(unit)
    assert provider.sources() == rival.sources() == []


def test_an_event_that_commits_after_a_higher_id_is_neither_lost_nor_waited_for(world):
    slow, quick = world.unit, world.held_unit
    operator = Follower(world.operator)

    with left_open(partial(build.edit, slow, name="Slow")):
        build.edit(quick, name="Quick")
        [first] = operator.poll()
        assert operator.poll() == []
    [second] = operator.poll()

    assert [first["source"], second["source"]] == sources(quick, slow)
    assert second["id"] < first["id"]
    assert operator.poll() == []


def test_a_first_cursor_gets_what_was_open_when_it_was_taken_unless_that_is_rolled_back(world):
    kept, undone, earlier = (build.unit(world.point) for _unit in range(3))
    with (
        left_open(partial(build.edit, kept, name="Kept")),
        left_open(partial(build.edit, undone, name="Undone"), commits=False),
    ):
        build.edit(earlier, name="Earlier")
        operator = Follower(world.operator)

    assert operator.sources() == sources(kept)


def test_a_records_events_keep_their_order_when_the_older_transaction_writes_last(world):
    unit, other = world.held_unit, world.unit
    operator = Follower(world.operator)

    with actions.together():
        build.edit(other, name="Takes a transaction number")
        at_once(partial(build.edit, unit, name="First"))
        build.edit(unit, ramp_rate=2)

    events = operator.poll(source=f"/{path_of(unit)}")
    assert [event["data"]["updated_fields"] for event in events] == [["name"], ["ramp_rate"]]


def test_pages_run_on_from_one_batch_into_the_next_and_take_in_a_late_commit(world):
    late, *units = (build.unit(world.point) for _unit in range(5))
    operator = Follower(world.operator)

    with left_open(partial(build.edit, late, name="Late")):
        for unit in units[:3]:
            build.edit(unit, name="Early")
        assert operator.sources(limit=0) == []
        assert operator.sources(limit=2) == sources(*units[:2])
    build.edit(units[3], name="Later")

    assert operator.sources(limit=2, select="source") == sources(units[2], late)
    assert operator.sources(limit=1) == sources(units[3])
    assert operator.sources(limit=1) == []


def test_what_commits_during_a_request_is_judged_with_the_rights_that_it_brings(world, monkeypatch):
    unit, next_batch = world.held_unit, following._next_batch
    provider = Follower(world.provider)

    def just_after_a_new_group(cursor):
        own = provider.caller.actor
        group = build.group(world.provider, by=own)
        build.make(
            models.Membership, own, unit_id=unit.id, group_id=group.id, valid_from=build.day(0)
        )
        return next_batch(cursor)

    monkeypatch.setattr(following, "_next_batch", just_after_a_new_group)

    assert len(provider.poll(type="like.*membership.create")) == 1


def test_a_filter_passes_over_events_and_csv_carries_the_cursor(world):
    unit = world.held_unit
    operator = Follower(world.operator)
    build.technical_resource(unit)
    build.edit(unit, name="Renamed")

    query = {"after": operator.cursor, "type": "like.*update", "select": "source"}
    response = operator.caller.get("event", {"Accept": "text/csv"}, **query)
    assert response.getvalue().decode("utf-8-sig").split() == ["source", *sources(unit)]
    assert operator.caller.rows("event", after=response["Next-Cursor"]) == []
    assert "Next-Cursor" in response["Access-Control-Expose-Headers"]


def test_what_cannot_go_with_a_cursor_or_is_none_is_refused_by_name(world):
    caller = Caller(world.provider)
    forged = [b"[]", b"{}", b'[[1,[]],[1,"x"],0,0,0,""]', b'[[1e99,[]],[1,[]],0,0,0,""]']
    wrong = ["", "17", "æ", ["now", "now"], *(urlsafe_b64encode(each).decode() for each in forged)]
    answers = {
        "order": [caller.get("event", after="now", order="id")],
        "offset": [caller.get("event", after="now", offset=0)],
        "Range": [caller.get("event", {"Range": "0-9"}, after="now")],
        "colour": [caller.get("event", after="now", colour="red")],
        "after": [caller.get("party", after="now"), *(caller.get("event", after=x) for x in wrong)],
    }
    for name, responses in answers.items():
        for response in responses:
            assert (refusal(response), list(response.json()["errors"])) == (400, [name])


def test_a_cursor_from_before_a_restore_is_gone_and_a_new_one_works(world, tmp_path):
    unit = world.held_unit
    follower = Follower(world.provider)
    dump(tmp_path / "backup.jsonl")
    call_command("flush", interactive=False)
    load(tmp_path / "backup.jsonl")

    gone = follower.caller.get("event", after=follower.cursor)
    assert refusal(gone) == 410
    assert "Read afresh" in gone.json()["message"]

    follower = Follower(world.provider)
    build.edit(unit, name="Renamed")
    assert follower.sources() == sources(unit)


def test_events_that_pg_restore_brought_from_another_cluster_never_come_as_new(world):
    unit = world.held_unit
    with connection.cursor() as cursor:
        cursor.execute(
            """
            INSERT INTO event (time, type, source, recorded_by, cluster_id, transaction_id)
            SELECT now(), 'no.elhub.flex.party.update', '/party/1', 0, 1,
                pg_current_xact_id()::text::bigint + ahead FROM generate_series(0, 500) ahead
            """
        )
    fiso = Follower(world.fiso)
    build.edit(unit, name="Renamed")

    assert fiso.sources() == sources(unit)


def test_the_guides_mirror_equals_the_register_after_imports_and_eight_writers(
    world, live_server, monkeypatch
):
    monkeypatch.setenv("no_proxy", "*")
    [code] = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/events.md").read_text(), re.S)
    assert len(code.splitlines()) < 60
    exec(code, guide := {})
    provider, group = Caller(world.provider), world.active_group
    units = [build.unit(world.point) for _unit in range(9)]
    *_held, lost = (build.contract(unit, world.provider, world.end_user) for unit in units)
    new_mirror = partial(guide["Mirror"], f"{live_server.url}/api/v0", lambda: token)
    token = issue(provider.actor)
    mirror, follower, followed = new_mirror(), Follower(world.provider), []
    earlier, first_records = set(provider.ids("event", limit=10_000)), dict(mirror.records)

    def write(unit):
        for number in range(4):
            ok(provider.patch(unit, name=f"Name {number}"))
            resource = build.technical_resource(unit)
        ok(provider.delete(resource))
        build.membership(unit, group)

    def send(name, **headers):
        rows = as_csv([new_unit(world, f"{name} {number}") for number in range(20)])
        ok(provider.call("POST", "controllable_unit/import", rows, headers=headers))

    writers = [partial(write, unit) for unit in units[:8]]
    others = [partial(send, "Stored"), partial(send, "Undone", Prefer="tx=rollback")]
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(at_once, *writers, *others, partial(build.remove, lost))
        while not writing.done():
            followed += follower.poll(limit=7)
            mirror.catch_up()
        writing.result()
    mirror.catch_up()
    while page := follower.poll(limit=50):
        followed += page

    assert mirror.records == new_mirror().records
    assert len(mirror.records) == len(first_records) + 20 - 1
    events = [each for each in provider.rows("event", limit=10_000) if each["id"] not in earlier]
    assert len(events) > 150

    def by_record(event):
        return event["subject"] or event["source"]

    assert sorted(followed, key=by_record) == sorted(events, key=by_record)
