"""A stopped clock, and a service provider whose owner has a client."""

from datetime import UTC, datetime

import pytest
import time_machine

from flexreg.access import Role
from flexreg.actions import throttle
from tests import builders
from tests.oauth.requests import SECRET

NOW = int(datetime(2027, 6, 15, 10, 0, tzinfo=UTC).timestamp())


@pytest.fixture(autouse=True)
def frozen(db):
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture(autouse=True)
def pauses(frozen, monkeypatch):
    """The lengths of the throttle's pauses, which move the clock instead of sleeping."""
    lengths = []

    def pause(seconds):
        lengths.append(seconds)
        frozen.shift(seconds)

    monkeypatch.setattr(throttle, "sleep", pause)
    return lengths


@pytest.fixture
def owner():
    return builders.organisation("Fleks AS")


@pytest.fixture
def provider(owner):
    return builders.party(Role.SP, owner, name="Fleks SP")


@pytest.fixture
def machine(owner):
    return builders.client(owner, client_secret=SECRET)
