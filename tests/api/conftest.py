"""Fixtures for the tests of the data API."""

from datetime import timedelta

import pytest
import time_machine
from django.db import transaction

from tests.api import full_register
from tests.calling import Caller
from tests.conftest import START


@pytest.fixture
def fiso(world):
    return Caller(world.fiso)


@pytest.fixture(scope="module")
def _filled_register(django_db_setup, django_db_blocker):
    """Filled once for a module, in a transaction that is rolled back after its last test."""
    with django_db_blocker.unblock(), transaction.atomic():
        with time_machine.travel((START - timedelta(hours=1)).timestamp()):
            filled = full_register.fill()
        yield filled
        transaction.set_rollback(True)


@pytest.fixture
def callers(_filled_register, db, clock):
    """A caller of each role, by its short name, in a register that has rows of everything."""
    return _filled_register
