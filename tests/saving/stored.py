"""Everything that the database holds: reading it, comparing two readings, and putting one back."""

import json
from collections import Counter
from dataclasses import dataclass
from functools import cache

from django.apps import apps
from django.contrib.sessions.models import Session
from django.db import connection, transaction
from procrastinate.contrib.django.models import ProcrastinateJob

from flexreg import models
from flexreg.models.history import Version
from flexreg.models.projections import Projected

# A change to these is no write: they follow from the records, or from being signed in.
BOOKKEEPING = (
    Version,
    Projected,
    Session,
    models.Identity,
    models.KeptAnswer,
    models.LockedAway,
    models.LoginThrottle,
    models.RecordTime,
)
AUTHOR_COLUMNS = ("recorded_by", "replaced_by", "created_by", "identity_id")


@cache
def _tables():
    ours = [*apps.get_app_config("flexreg").get_models(), Session, ProcrastinateJob]
    existing = connection.introspection.table_names()
    return {model._meta.db_table: model for model in ours if model._meta.db_table in existing}


@cache
def _stored_columns(table):
    found = _run(
        "SELECT quote_ident(attname) FROM pg_attribute WHERE attrelid = %s::regclass "
        "AND attnum > 0 AND attgenerated = '' AND NOT attisdropped",
        table,
    )
    return ", ".join(name for (name,) in found)


def _run(sql, *values):
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return cursor.fetchall() if cursor.description else None


def read():
    """Every row, as its table's name and its JSON."""
    parts = (f"SELECT '{table}', row_to_json(t)::text FROM {table} t" for table in _tables())
    return frozenset(_run(" UNION ALL ".join(parts)))


def put_back(wanted, present):
    """Turn the database from one reading into another. Only the rows that differ are touched."""
    tables = {table for table, _row in wanted ^ present}
    if not tables:
        return
    sealed = [table for table in tables if table == "event" or table.endswith("_history")]
    steps = [(f"ALTER TABLE {table} DISABLE TRIGGER sealed", []) for table in sealed]
    for table in tables:
        extra = [row for of, row in present - wanted if of == table]
        lacking = ",".join(row for of, row in wanted - present if of == table)
        columns = _stored_columns(table)
        steps += [
            (f"DELETE FROM {table} t WHERE row_to_json(t)::text = ANY(%s::text[])", [extra]),
            (
                f"INSERT INTO {table} ({columns}) "
                f"SELECT {columns} FROM json_populate_recordset(NULL::{table}, %s)",
                [f"[{lacking}]"],
            ),
        ]
    steps.append(("SET CONSTRAINTS ALL IMMEDIATE", []))
    steps += [(f"ALTER TABLE {table} ENABLE TRIGGER sealed", []) for table in sealed]
    with transaction.atomic():
        _run("; ".join(sql for sql, _values in steps), *(v for _sql, of in steps for v in of))


@dataclass(frozen=True)
class Change:
    """One row, as dictionaries. It is empty before it is added and after it is removed."""

    model: type
    key: tuple
    before: dict
    after: dict

    @property
    def columns(self):
        return [name for name, value in self.after.items() if self.before.get(name) != value]


class Difference:
    def __init__(self, before, after):
        old, new = _by_key(before - after), _by_key(after - before)
        self.changes = [
            Change(_tables()[table], key, old.get((table, key), {}), new.get((table, key), {}))
            for table, key in sorted(old.keys() | new.keys())
        ]
        self.writes = [each for each in self.changes if not issubclass(each.model, BOOKKEEPING)]

    @property
    def records(self):
        return [each for each in self.writes if issubclass(each.model, models.Record)]

    @property
    def counts(self):
        """How many rows each table gains, loses and changes, versions included."""
        versions = [each for each in self.changes if issubclass(each.model, Version)]
        return Counter(
            f"{each.model._meta.db_table} {'+' * bool(each.after)}{'-' * bool(each.before)}"
            for each in self.writes + versions
        )

    @property
    def authors(self):
        """The identities that the writes are recorded by."""
        return {
            each.after[name]
            for each in self.changes
            if each.model is not models.KeptAnswer
            for name in each.columns
            if name in AUTHOR_COLUMNS
        } - {None, models.SYSTEM_IDENTITY}

    def of(self, change):
        """What became of the row that another change is about."""
        same = (change.model, change.key)
        return next((each for each in self.changes if (each.model, each.key) == same), None)


def _by_key(rows):
    found = {}
    for table, text in rows:
        row = json.loads(text)
        found[table, tuple(row[each.column] for each in _tables()[table]._meta.pk_fields)] = row
    return found
