"""Stores the country's records beside the story's."""

from typing import Any

from django.db import connection
from tqdm import tqdm

from flexreg import models
from flexreg.demo.nation import companies, messages
from flexreg.demo.nation.plans import make_plans
from flexreg.demo.nation.records import VERSIONS
from flexreg.demo.player import Calendar
from flexreg.exchange.snapshot.format import BY_MODEL, Resource
from flexreg.exchange.snapshot.indexes import indexed_afterwards
from flexreg.exchange.snapshot.refilling import rebuild_projections
from flexreg.exchange.snapshot.staging import column_list, execute
from flexreg.exchange.snapshot.storing import restart_ids

# The tables whose records have several versions.
REVISED = (models.ControllableUnit, models.Contract)


def grow(units: int, seed: int, calendar: Calendar, *, progress: bool) -> None:
    """Add so many units. Use it in a transaction."""
    layout = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
    with tqdm(total=len(VERSIONS) + 4, bar_format=layout, leave=False, disable=not progress) as bar:

        def begin(step: str) -> None:
            bar.update()
            bar.set_description_str(f"Making {step}")

        begin("plans")
        founded = companies.found(calendar)
        execute("ANALYZE")
        parameters = make_plans(units, seed, calendar, founded)
        # A table cannot be altered while writes to it wait for their deferred checks.
        connection.check_constraints()
        parameters |= {"identities": _identities()}
        for model in (*VERSIONS, models.Event, models.Notification):
            parameters[model._meta.db_table] = _highest_id(BY_MODEL[model])
        for model, versions in VERSIONS.items():
            begin(model._meta.db_table)
            _store(BY_MODEL[model], versions, parameters)
        begin("events")
        execute(messages.HAPPENINGS, parameters)
        with indexed_afterwards("event"):
            execute(messages.EVENTS, parameters)
        _finish(BY_MODEL[models.Event])
        begin("notifications")
        _store(BY_MODEL[models.Notification], messages.NOTIFICATIONS, parameters)
        execute("DROP TABLE plan, pool, happening")
        begin("who sees what")
        rebuild_projections()


def _identities() -> list[int | None]:
    """A list in which each party's place, counted from 1, holds an identity of its."""
    found = dict(models.Identity.objects.exclude(party=None).values_list("party", "id"))
    return [found.get(party_id) for party_id in range(1, max(found) + 1)]


def _highest_id(resource: Resource) -> int:
    column = "history_id" if resource.has_versions else "id"
    [(highest,)] = execute(f"SELECT coalesce(max({column}), 0) FROM {resource.full_table}")
    return int(highest)


def _store(resource: Resource, versions: str, parameters: dict[str, Any]) -> None:
    table, offset = resource.name, parameters[resource.name]
    with connection.cursor() as cursor:
        cursor.execute(f"{versions} LIMIT 0", parameters)
        given = column_list(
            each.name for each in cursor.description if each.name in resource.columns
        )
    for each in (table, resource.full_table):
        # An index on rows that this transaction has updated in place is of no use to it. A rewrite
        # of the story's few rows leaves none such.
        execute(f"CLUSTER {each} USING {each[:58]}_pkey; ALTER TABLE {each} SET WITHOUT CLUSTER")
    author = "coalesce((%(identities)s::bigint[])[author], 0)"
    life, order = "id, '+', NULL::timestamptz, NULL::bigint", ""
    if resource.model in REVISED:
        # Later versions get ids beyond those of all the records.
        later = "id + 2 * %(units)s * (row_number() OVER life - 1)"
        kind = "CASE WHEN row_number() OVER life = 1 THEN '+' ELSE '~' END"
        life = f"{later}, {kind}, lead(at) OVER life, lead({author}) OVER life"
        order = "WINDOW life AS (PARTITION BY id ORDER BY at)"
    with indexed_afterwards(resource.full_table):
        execute(
            f"""
            INSERT INTO {resource.full_table} (
                history_id, history_type, replaced_at, replaced_by,
                id, history_date, recorded_at, recorded_by, {given}
            )
            SELECT {life}, id, at, at, {author}, {given}
            FROM (SELECT n + {offset} AS id, * FROM ({versions}) planned) numbered {order}
            """,
            parameters,
        )
    columns = column_list(resource.columns)
    with indexed_afterwards(table):
        execute(f"""
            INSERT INTO {table} ({columns}) SELECT {columns} FROM {resource.full_table}
            WHERE id > {offset} AND replaced_at IS NULL
        """)
    _finish(resource)


def _finish(resource: Resource) -> None:
    restart_ids(resource, _highest_id(resource) + 1)
    execute(f"ANALYZE {', '.join({resource.name, resource.full_table})}")
