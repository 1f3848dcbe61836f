"""Terminating a provider: what ends, who is told, and finishing after a crash or beside others."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import pytest
from django.core.management import call_command
from django.db import connection, transaction

from flexreg import actions, models
from flexreg.access import Role
from flexreg.actions import jobs, termination
from flexreg.exchange.snapshot import dump, load
from flexreg.models.groups import shared_group
from flexreg.reports.audit import audit
from tests import builders as build
from tests.actions.signing import sign, span, verdict
from tests.actions.test_races import ROUNDS, at_once, on_its_own_connection
from tests.builders import day, edit
from tests.calling import Caller, actor_for, ok, path_of, refusal
from tests.jobs.running import run_queue
from tests.site.processes import eventually

WITHDRAWN = (None, None)
on_real_connections = pytest.mark.django_db(transaction=True)


class Crash(Exception):
    pass


@pytest.fixture(autouse=True)
def jobs_wait_for_the_test(settings):
    settings.FIS_EXPECTS_WORKER = True


def terminate(world, **headers):
    body = {"status": "terminated"}
    return Caller(world.fiso).call("PATCH", path_of(world.provider), body, headers=headers)


def contract_of(world, provider, start=-100, end=None):
    return build.contract(build.unit(world.point), provider, world.end_user, start, end)


def share(world, group):
    return build.make(models.Grant, party_id=world.third_party.id, **shared_group(group.id))


def told(party, row):
    """Of how many of a row's changes a party was notified, after the one that made it."""
    events = {"event__resource": row._meta.db_table, "event__record_id": row.id}
    notified = models.Notification.objects.filter(party=party, **events)
    return notified.exclude(event__action="create").count()


@pytest.fixture
def interrupted(world, monkeypatch):
    """Three contracts, of which only the first was ended before the crash."""
    contracts = [contract_of(world, world.provider, start) for start in (-100, -100, 1)]
    end_contracts = termination._end_contracts

    def crash_in_second_step(of, unit_ids):
        end_contracts(of, unit_ids)
        if contracts[1].unit_id in unit_ids:
            raise Crash

    with monkeypatch.context() as patched:
        patched.setattr(termination, "STEP", 1)
        patched.setattr(termination, "_end_contracts", crash_in_second_step)
        edit(world.provider, status="terminated")
        with pytest.raises(Crash):
            run_queue()
    assert list(map(span, contracts)) == [(-100, 1), (-100, None), (1, None)]
    return contracts


def test_running_contracts_end_tonight_and_coming_ones_are_withdrawn(world, monkeypatch):
    monkeypatch.setattr(termination, "STEP", 2)
    outcomes = {
        (-100, None): (-100, 1),
        (0, 50): (0, 1),
        (-5, 1): (-5, 1),
        (-9, -2): (-9, -2),
        (1, None): WITHDRAWN,
        (400, 500): WITHDRAWN,
        WITHDRAWN: WITHDRAWN,
    }
    contracts = {days: contract_of(world, world.provider, *days) for days in outcomes}
    theirs = contract_of(world, world.rival)

    assert ok(terminate(world))["status"] == "terminated"
    run_queue()

    assert {days: span(contract) for days, contract in contracts.items()} == outcomes
    assert span(theirs) == (-100, None)
    for days, contract in contracts.items():
        changes = int(outcomes[days] != days)
        assert [each.recorded_by for each in contract.history.all()] == [0] * (1 + changes)
        for party in (world.provider, world.operator, world.end_user):
            assert told(party, contract) == changes
    assert not models.Termination.objects.exists()


def test_days_go_back_to_the_provider_that_it_was_taking_them_from(world):
    old = build.contract(world.unit, world.rival, world.end_user)
    ok(sign(world, world.provider, 14))
    ok(terminate(world))
    assert (span(old), told(world.rival, old)) == ((-100, None), 2)


def test_its_grants_are_deleted_and_the_reader_sees_no_more(world):
    for end in (None, 1):
        member = contract_of(world, world.provider, -100, end).unit
        build.membership(member, world.group, -50, end)
    grant, theirs = share(world, world.group), share(world, build.group(world.rival))

    ok(terminate(world))
    edit(member, name="Renamed")

    assert list(models.Grant.objects.all()) == [theirs]
    assert (grant.history.get().replaced_by, told(world.third_party, grant)) == (0, 1)
    assert ok(Caller(world.third_party).read(member))["name"] == "Charger"


def test_what_a_reader_sees_is_brought_up_to_date_on_units_whose_contract_stays(world):
    build.membership(contract_of(world, world.provider, -100, 1).unit, world.group, -50, 1)
    share(world, world.group)
    ok(terminate(world))
    assert list(audit()) == []


def test_a_rescuer_starts_when_the_contract_ends(world):
    build.contract(world.unit, world.provider, world.end_user)
    ok(terminate(world))
    ok(sign(world, world.rival, 1))


@pytest.mark.proves("PTY-VAL006")
def test_nobody_dates_a_contract_for_it(world):
    running, coming = contract_of(world, world.provider), contract_of(world, world.provider, 5)
    ok(terminate(world))
    fiso = Caller(world.fiso)
    assert refusal(sign(world, world.provider, 0, by=world.fiso)) == "PTY-VAL006"
    assert refusal(fiso.patch(coming, valid_from=day(5))) == "PTY-VAL006"
    assert refusal(fiso.patch(running, valid_from=day(-99))) == "PTY-VAL006"

    ok(sign(world, world.provider, None, by=world.fiso))
    ok(fiso.patch(running, valid_to=day(-3), contract_reference="Corrected"))
    ok(fiso.delete(running))
    ok(fiso.patch(world.provider, status="active"))
    ok(fiso.patch(coming, valid_from=day(5)))


def test_a_dry_run_a_stale_request_and_a_rollback_end_nothing(world):
    contract, stale = contract_of(world, world.provider), Caller(world.fiso).read(world.provider)
    edit(world.provider, name="Renamed")
    assert ok(terminate(world, Prefer="tx=rollback"))["status"] == "terminated"
    assert refusal(terminate(world, **{"If-Match": stale["ETag"]})) == 412
    with suppress(Crash), actions.together():
        edit(world.provider, status="terminated")
        raise Crash
    assert span(contract) == (-100, None)
    assert not models.Termination.objects.exists()


def test_a_cancelled_termination_keeps_what_has_ended_and_can_be_finished(world, monkeypatch):
    contracts = [contract_of(world, world.provider) for _unit in range(2)]
    end_contracts = termination._end_contracts

    def cancel_in_first_step(of, unit_ids):
        end_contracts(of, unit_ids)
        jobs.cancel(actor_for(world.fiso), models.Job.objects.get().id)

    with monkeypatch.context() as patched:
        patched.setattr(termination, "STEP", 1)
        patched.setattr(termination, "_end_contracts", cancel_in_first_step)
        ok(terminate(world))
        run_queue()
    assert list(map(span, contracts)) == [(-100, 1), (-100, None)]
    ok(terminate(world))
    assert list(map(span, contracts)) == [(-100, 1), (-100, 1)]


def test_the_steps_wait_for_the_end_of_the_callers_transaction(world):
    contract = contract_of(world, world.provider)
    with actions.together():
        edit(world.provider, status="terminated")
        assert span(contract) == (-100, None)
    assert span(contract) == (-100, 1)


def test_repeating_the_request_finishes_after_a_crash(world, interrupted):
    ok(terminate(world))
    assert list(map(span, interrupted)) == [(-100, 1), (-100, 1), WITHDRAWN]
    assert [told(world.end_user, contract) for contract in interrupted] == [1, 1, 1]


@on_real_connections
def test_it_is_finished_as_of_its_own_day_even_from_a_backup(interrupted, clock, tmp_path):
    dump(tmp_path / "backup.jsonl")
    call_command("flush", interactive=False)
    load(tmp_path / "backup.jsonl")
    clock.advance(3)

    run_queue()

    assert list(map(span, interrupted)) == [(-103, -2), (-103, -2), WITHDRAWN]
    assert not models.Termination.objects.exists()
    assert list(audit()) == []


def test_taking_an_unfinished_termination_back_keeps_what_is_left(world, interrupted):
    edit(world.provider, status="active")
    jobs.retry(actor_for(world.fiso), models.Job.objects.get().id)
    assert run_queue() == 1
    assert list(map(span, interrupted)) == [(-100, 1), (-100, None), (1, None)]


def test_one_that_an_earlier_version_terminated_keeps_its_contracts_until_asked_again(world):
    contract = contract_of(world, world.provider)
    models.Party.objects.filter(id=world.provider.id).update(status="terminated")
    run_queue()
    ok(Caller(world.fiso).patch(world.provider, name="Renamed"))
    assert span(contract) == (-100, None)
    ok(terminate(world))
    assert span(contract) == (-100, 1)


@on_real_connections
def test_a_busy_unit_is_waited_for_with_the_others_committed_and_free(world):
    busy, free = contract_of(world, world.provider), contract_of(world, world.provider)
    assert world.fiso
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            units = models.ControllableUnit.objects.select_for_update(no_key=True, nowait=True)
            units.get(id=busy.unit_id)
            answer = pool.submit(on_its_own_connection, partial(terminate, world))
            assert eventually(lambda: span(free) == (-100, 1))
            units.get(id=free.unit_id)
            assert not answer.done()
        ok(answer.result())
    assert span(busy) == (-100, 1)


@on_real_connections
@pytest.mark.parametrize("by_fiso", [False, True])
def test_a_contract_that_races_with_the_termination_is_refused_or_withdrawn(world, by_fiso):
    fiso = Caller(world.fiso)
    for _round in range(ROUNDS):
        old = contract_of(world, world.rival)
        newcomer = edit(world.provider, status="active")
        terms = {"controllable_unit_id": old.unit_id, "end_user_id": world.end_user.id}
        terms |= {"service_provider_id": newcomer.id, "contract_reference": "K"}
        signer = fiso if by_fiso else Caller(newcomer)
        signed, ended = at_once(
            partial(signer.post, old._meta.db_table, valid_from=day(14), **terms),
            partial(fiso.patch, newcomer, status="terminated"),
        )
        assert (verdict(signed), verdict(ended)) in {
            (None, None),
            ("PTY-VAL006", None),
            (401, None),
        }
        assert span(old) == (-100, None)
        assert not models.Contract.objects.filter(provider=newcomer).exclude(valid_from=None)
    assert list(audit()) == []


@on_real_connections
def test_the_termination_waits_for_a_contract_that_is_being_made(world):
    assert all([world.fiso, world.provider, world.unit])
    with ThreadPoolExecutor(1) as pool:
        with actions.together():
            contract = build.contract(world.unit, world.provider, world.end_user, 5)
            answer = pool.submit(on_its_own_connection, partial(terminate, world))
            assert eventually(lambda: answer.done() or someone_waits())
        ok(answer.result())
    assert span(contract) == WITHDRAWN


def someone_waits():
    with connection.cursor() as cursor:
        cursor.execute("SELECT FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))")
        return cursor.rowcount > 0


@on_real_connections
def test_two_operators_that_suspend_each_other_leave_one(world):
    parties = [world.fiso, build.party(Role.FISO)]
    for _round in range(ROUNDS):
        callers = [Caller(edit(party, status="active")) for party in parties]
        answers = at_once(
            partial(callers[0].patch, parties[1], status="suspended"),
            partial(callers[1].patch, parties[0], status="suspended"),
        )
        assert set(map(verdict, answers)) == {None, "PTY-VAL007"}
