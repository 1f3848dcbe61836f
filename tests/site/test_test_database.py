"""The database that the tests themselves run on."""

import pytest
from django.db import connection


@pytest.mark.django_db
def test_tests_run_in_a_database_of_their_own_without_jit():
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_database(), current_setting('jit')")
        name, jit = cursor.fetchone()

    assert name.startswith("test_fis_")
    assert jit == "off"
