"""The planner learns of the rows that a long transaction has added."""

from django.db import connection

from flexreg.actions import statistics


def planned_after(added):
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO grown SELECT generate_series(1, %s)", [added])
        statistics.refresh_outgrown()
        cursor.execute("SELECT reltuples FROM pg_class WHERE relname = 'grown'")
        return cursor.fetchone()[0]


def test_a_table_is_counted_again_each_time_that_it_has_doubled(db):
    connection.cursor().execute("CREATE TABLE grown (id int)")
    assert [planned_after(added) for added in (999, 1, 999, 1)] == [-1, 1000, 1000, 2000]
