"""The waits that follow failed logins, and whose address they fall on."""

from threading import Barrier

import pytest
from django.db import connection

from flexreg.actions import throttle
from flexreg.models import Identity, LoginThrottle
from flexreg.oauth import clients
from flexreg.shares.turns import Turns
from tests.oauth.requests import (
    credentials,
    entity_token,
    error_of,
    exchange,
    in_parallel,
    log_in,
    post_token,
)


def guess(machine, **environ):
    return post_token(credentials(machine) | {"client_secret": "a wrong guess"}, **environ)


def fail(machine, times=1, **environ):
    for _ in range(times):
        assert error_of(guess(machine, **environ)) == (400, "invalid_client")


def wait_for(machine, **environ):
    """The seconds that the right secret is told to wait, or 0 if it is let in."""
    response = post_token(credentials(machine), **environ)
    if response.status_code == 200:
        return 0
    assert error_of(response) == (429, "access_denied")
    return int(response["Retry-After"])


def test_waits_begin_at_the_fifth_failure_and_grow_to_an_hour(machine, frozen):
    waits = []
    for _ in range(21):
        fail(machine)
        waits.append(wait_for(machine))
        frozen.shift(waits[-1])

    assert waits[:8] == [0, 0, 0, 0, 120, 132, 146, 160]
    assert waits[18:] == [456, 3600, 0]


def test_the_relaxed_profile_has_short_waits_and_no_pause(machine, frozen, pauses, settings):
    settings.FIS_PILOT = True
    fail(machine)

    for seconds in (0.5, 1, 2, 2, 5):
        fail(machine)
        frozen.shift(seconds - 0.25)
        assert wait_for(machine) == 1
        frozen.shift(0.25)
        assert wait_for(machine) == 0
    assert pauses == []


def test_only_a_failure_is_answered_after_a_pause(machine, pauses):
    assert wait_for(machine) == 0
    fail(machine, 5)
    assert wait_for(machine) == 120

    assert pauses == [2] * 5


def test_attempts_during_a_wait_are_neither_examined_nor_counted(machine, frozen, monkeypatch):
    fail(machine, 5)
    frozen.shift(100.5)

    with monkeypatch.context() as patch:
        patch.setattr(clients, "find_with_secret", lambda *given: pytest.fail("examined"))
        assert error_of(guess(machine)) == (429, "access_denied")
        assert wait_for(machine) == 20

    frozen.shift(19.5)
    fail(machine)
    assert wait_for(machine) == 132


def test_successes_neither_add_to_the_count_nor_clear_it(machine):
    fail(machine, 4)
    assert {wait_for(machine) for _ in range(25)} == {0}

    fail(machine)
    assert wait_for(machine) == 120


@pytest.mark.parametrize(("quiet_seconds", "wait"), [(3599, 120), (3600, 0)])
def test_an_hour_without_a_failure_clears_the_count(machine, frozen, quiet_seconds, wait):
    fail(machine, 4)
    frozen.shift(quiet_seconds)

    fail(machine)

    assert wait_for(machine) == wait


def test_a_source_is_forgotten_once_its_failures_no_longer_count(machine, frozen):
    fail(machine, REMOTE_ADDR="192.0.2.1")
    frozen.shift(3600)
    fail(machine, REMOTE_ADDR="192.0.2.2")

    assert [state.source for state in LoginThrottle.objects.all()] == ["192.0.2.2"]


def test_a_wait_holds_up_no_other_address_and_no_other_grant(machine, provider):
    token = entity_token(machine)
    fail(machine, 5)

    assert wait_for(machine, REMOTE_ADDR="192.0.2.1") == 0
    assert exchange(token, provider.id).status_code == 200


@pytest.mark.parametrize(
    ("peer", "forwarded_for", "source"),
    [
        ("192.0.2.1", "198.51.100.7", "192.0.2.1"),
        ("10.0.0.1", "198.51.100.7", "198.51.100.7"),
        ("10.0.0.1", "203.0.113.9, 198.51.100.7, 10.0.0.2", "198.51.100.7"),
        ("10.0.0.1", "198.51.100.7:4711", "198.51.100.7"),
        ("::1", "[2001:DB8::0:1]:4711", "2001:db8::1"),
        ("::1", "2001:db8::1%\0", "2001:db8::1"),
        ("::ffff:10.0.0.1", "198.51.100.7", "198.51.100.7"),
        ("10.0.0.1", "198.51.100.7, junk", "10.0.0.1"),
        ("10.0.0.1", "", "10.0.0.1"),
        ("", "198.51.100.7", "unknown"),
    ],
)
def test_only_trusted_proxies_can_name_the_source(machine, settings, peer, forwarded_for, source):
    settings.FIS_TRUSTED_PROXIES = ["10.0.0.0/8", "::1"]

    fail(machine, REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded_for)

    assert LoginThrottle.objects.get().source == source


def hold_checks_until(count, monkeypatch):
    """Make so many logins all get past the first look at the throttle before any is settled."""
    together = Barrier(count, timeout=60)
    check = clients.find_with_secret
    # One web process would run only a few at a time, but several may run any number.
    monkeypatch.setattr(Turns, "take", lambda turns, seconds: True)
    monkeypatch.setattr(Turns, "give_back", lambda turns: None)

    def held(*given, **options):
        together.wait()
        return check(*given, **options)

    monkeypatch.setattr(clients, "find_with_secret", held)


@pytest.mark.django_db(transaction=True)
def test_parallel_guesses_get_no_more_answers_than_guesses_in_turn(machine, monkeypatch):
    hold_checks_until(12, monkeypatch)

    responses = in_parallel(12, lambda number: guess(machine))

    assert sorted(response.status_code for response in responses) == [400] * 5 + [429] * 7
    assert LoginThrottle.objects.get().failures == 5


def test_a_right_guess_is_withheld_if_a_wait_began_while_it_was_checked(machine, monkeypatch):
    check = clients.find_with_secret

    def overtaken(*given, **options):
        monkeypatch.setattr(clients, "find_with_secret", check)
        fail(machine, 5)
        return check(*given, **options)

    monkeypatch.setattr(clients, "find_with_secret", overtaken)

    assert wait_for(machine) == 120


@pytest.mark.django_db(transaction=True)
def test_parallel_first_logins_all_succeed_and_share_one_identity(machine, monkeypatch):
    fail(machine, 4)
    hold_checks_until(12, monkeypatch)

    responses = in_parallel(12, lambda number: log_in(machine))

    assert [response.status_code for response in responses] == [200] * 12
    assert Identity.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_the_pause_holds_no_database_connection(machine, monkeypatch):
    held = []
    monkeypatch.setattr(throttle, "sleep", lambda seconds: held.append(connection.connection))

    fail(machine)

    assert held == [None]
