"""Fixtures that every test may use."""

from datetime import UTC, datetime, timedelta
from importlib import import_module

import pytest
import time_machine
from django.apps import apps
from django.db import connection
from django.db.models.signals import post_migrate

from flexreg import faults
from flexreg.days import OSLO
from flexreg.models import ProductType, record_time
from tests.builders import day
from tests.site.template import start_from_template
from tests.world import World

START = datetime(2027, 6, 15, 10, 0, tzinfo=UTC)


class Clock:
    """Test time. It runs, so that writes follow one another, but starts on a fixed day."""

    def __init__(self, traveller):
        self._traveller = traveller

    def move_to(self, instant):
        """To an instant, or to a wall-clock time in Oslo given as `2027-03-28 12:00`.

        Like a real clock that steps back, it does not take the register's time back with it.
        """
        if isinstance(instant, str):
            instant = datetime.fromisoformat(instant).replace(tzinfo=OSLO)
        # A number, because a zone would change the process's own.
        self._traveller.move_to(instant.timestamp())

    def advance(self, days):
        """To about noon, so many days from today."""
        self.move_to(day(days) + timedelta(hours=12))


@pytest.fixture
def clock():
    with time_machine.travel(START.timestamp()) as traveller:
        yield Clock(traveller)


@pytest.fixture(autouse=True)
def nothing_is_remembered_of_another_test():
    record_time.learn(None)
    faults._logged_at.clear()


@pytest.fixture
def world(db, clock):
    return World()


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings_parallel_suffix, pytestconfig):
    if cache := getattr(pytestconfig, "cache", None):
        start_from_template(connection.settings_dict, cache.mkdir("database"))


@pytest.fixture(scope="session", autouse=True)
def flushing_leaves_a_new_register():
    """A test with real transactions ends by emptying the catalogue too, but not the queue."""

    def reinstall(**details):
        connection.cursor().execute("TRUNCATE procrastinate_workers, procrastinate_jobs CASCADE")
        if not ProductType.objects.exists():
            import_module("flexreg.migrations.0002_product_types").install(apps, None)

    post_migrate.connect(reinstall, sender=apps.get_app_config("flexreg"), weak=False)
