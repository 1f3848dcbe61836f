"""What a database holds, and what an upgrade has lost of it."""

import json
from collections import Counter

import psycopg

# Worked out from the records. They may be rebuilt or replaced, and `fis audit` checks them.
DERIVED = {
    "sight",
    "reach",
    "unit_name",
    "unit_notice",
    "live_member",
    "usable_member",
    "member_balance",
}
# Django's own, which get rows for each new migration and model.
GROWING = {"django_migrations", "django_content_type", "auth_permission"}

STORED_COLUMNS = """
    SELECT table_name, array_agg(column_name::text)
    FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
    WHERE table_schema = 'public' AND table_type = 'BASE TABLE' AND is_generated = 'NEVER'
    GROUP BY table_name
"""
SHAPE = """
    SELECT concat_ws(' ', 'column', table_name, column_name, udt_name, character_maximum_length,
        numeric_precision, numeric_scale, is_nullable)
    FROM information_schema.columns WHERE table_schema = 'public'
    UNION SELECT concat_ws(' ', 'constraint', conrelid::regclass, conname)
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype <> 'n'
    UNION SELECT concat_ws(' ', 'index', tablename, indexname)
    FROM pg_indexes WHERE schemaname = 'public'
    UNION SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace
"""


def rows_of(register):
    """Each table's rows, without what is derived."""
    tables = {}
    with psycopg.connect(register.address) as connection:
        connection.execute("SET TIME ZONE 'UTC'")
        for table, columns in connection.execute(STORED_COLUMNS).fetchall():
            if table not in DERIVED:
                rows = connection.execute(f'SELECT to_jsonb(stored) FROM "{table}" stored')
                tables[table] = [{name: row[name] for name in columns} for (row,) in rows]
    return tables


def sequences_of(register):
    return dict(register.query("SELECT sequencename, coalesce(last_value, 0) FROM pg_sequences"))


def shape_of(register):
    return {part for (part,) in register.query(SHAPE)}


def losses(before, after):
    """A sentence for each table whose rows are not as they were. New columns are no loss."""
    found = []
    for table, rows in before.items():
        if not rows:
            continue
        if not after.get(table):
            found.append(f"{table} is gone or empty")
        elif gone := rows[0].keys() - after[table][0].keys():
            found.append(f"{table} lacks {', '.join(sorted(gone))}")
        else:
            old, new = (_counted(each, list(rows[0])) for each in (rows, after[table]))
            if lost := old - new:
                found.append(f"{table} has lost or changed {lost.total()}, such as {min(lost)}")
            elif table not in GROWING and (added := new - old):
                found.append(f"{table} has gained {added.total()}, such as {min(added)}")
    return found


def _counted(rows, columns):
    return Counter(json.dumps({name: row[name] for name in columns}) for row in rows)
