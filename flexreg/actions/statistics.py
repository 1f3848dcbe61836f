"""Telling the planner of the rows that a long transaction has added.

PostgreSQL counts a table's rows only once they are committed. Until then it plans for a nearly
empty table, and each batch of a first large import takes longer than the one before.
"""

from django.db import connection

FEWEST_ROWS = 1000
_OUTGROWN = """
    SELECT relid::regclass::text FROM pg_stat_xact_user_tables JOIN pg_class ON oid = relid
    WHERE n_tup_ins >= greatest(%s, 2 * reltuples) AND schemaname = current_schema()
"""


def refresh_outgrown() -> None:
    """It blocks no reader or writer, and does nothing in a register of some size."""
    with connection.cursor() as cursor:
        cursor.execute(_OUTGROWN, [FEWEST_ROWS])
        if tables := [table for (table,) in cursor.fetchall()]:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}")
