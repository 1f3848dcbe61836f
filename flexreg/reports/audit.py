"""Checks the stored register against its invariants, trusting no constraint to have held."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.contrib.postgres.constraints import ExclusionConstraint
from django.db import connection
from django.db.models import Q, Value, Window
from django.db.models.functions import Coalesce, Lead

from flexreg import projections
from flexreg.days import FOREVER
from flexreg.models import Record


@dataclass(frozen=True)
class Finding:
    table: str
    fault: str
    ids: list[int]


@dataclass(frozen=True)
class Count:
    table: str
    records: int
    versions: int


def counts() -> Iterator[Count]:
    """What `audit` goes through. A deleted record has only versions."""
    for model in _record_models():
        yield Count(model._meta.db_table, model.objects.count(), model.history.count())


def audit() -> Iterator[Finding]:
    """Run it in one snapshot, so that writes meanwhile do not look like faults."""
    for model in _record_models():
        for fault, ids in _faults(model):
            if ids:
                yield Finding(model._meta.db_table, fault, sorted(set(ids)))
    for table, unit_ids in projections.drifted().items():
        yield Finding(table, "the derived rows of these units have drifted", unit_ids)


def _record_models() -> list[Any]:
    return [
        each for each in apps.get_app_config("flexreg").get_models() if issubclass(each, Record)
    ]


def _faults(model: Any) -> Iterator[tuple[str, list[int]]]:
    for constraint in model._meta.constraints:
        if isinstance(constraint, ExclusionConstraint):
            yield "periods overlap", _overlapping(model, constraint)

    table = model._meta.db_table
    tiling = _rows(f"""
        SELECT id, coalesce(replaced_at > next, true) FROM (
            SELECT id, replaced_at,
                lead(recorded_at) OVER (PARTITION BY id ORDER BY recorded_at) AS next
            FROM {table}_history
        ) version
        WHERE next IS NOT NULL AND replaced_at IS DISTINCT FROM next
    """)
    yield "versions overlap in record time", [id for id, overlaps in tiling if overlaps]
    if model.has_gapless_history:
        yield "record time has a gap", [id for id, overlaps in tiling if not overlaps]

    stored, recorded = (
        ", ".join(f'{row}."{field.column}"' for field in model._meta.fields)
        for row in ("record", "version")
    )
    differing = _rows(f"""
        SELECT id FROM {table} record
        FULL JOIN (SELECT * FROM {table}_history WHERE replaced_at IS NULL) version USING (id)
        WHERE ({stored}) IS DISTINCT FROM ({recorded})
    """)
    yield "the row differs from its last version", [id for (id,) in differing]


def _overlapping(model: Any, constraint: Any) -> list[int]:
    """The rows that have not ended when the next one with the same key starts."""
    key = [same.get_source_expressions()[0] for same, _operator in constraint.expressions[:-1]]
    rows = model.objects.filter(constraint.condition or Q()).annotate(
        next_start=Window(Lead("valid_from"), partition_by=key, order_by="valid_from")
    )
    overlapping = rows.filter(next_start__lt=Coalesce("valid_to", Value(FOREVER)))
    return list(overlapping.values_list("id", flat=True))


def _rows(sql: str) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql)
        rows: list[Any] = cursor.fetchall()
    return rows
