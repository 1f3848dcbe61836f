"""Records and their versions.

django-simple-history gives every record a `<table>_history` table. Ours hold the current version
too, and each version has the record time `[recorded_at, replaced_at)`.
"""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any, ClassVar, TypeVar

from django.db import connection, models
from django.db.models import F, Q
from django.utils import timezone
from simple_history.models import HistoricalRecords

from flexreg.models.prepared import run_prepared

SYSTEM_IDENTITY = 0
# Part of each statement that begins or ends versions: see `record_time.py`.
_NOTED = "noted AS (INSERT INTO record_time (at) VALUES (%(at)s))"


class Version(models.Model):
    """What a history row has beyond the record's own fields. Its `id` is the record's."""

    replaced_at = models.DateTimeField(null=True)
    replaced_by = models.BigIntegerField(null=True)

    class Meta:
        abstract = True


class Versions(HistoricalRecords):
    """History in which a change closes the version before it, and a deletion adds none."""

    def __init__(self) -> None:
        super().__init__(
            bases=[Version],
            inherit=True,
            history_id_field=models.BigIntegerField(),
        )

    def copy_fields(self, model: type["Record"]) -> dict[str, Any]:
        fields: dict[str, Any] = super().copy_fields(model)
        for name, field in fields.items():
            field.db_index = name in model.history_indexes
        return fields

    def get_extra_fields(self, model: type["Record"], fields: dict[str, Any]) -> dict[str, Any]:
        extra: dict[str, Any] = super().get_extra_fields(model, fields)
        # The author is `recorded_by`, an identity rather than a Django user.
        return extra | {"history_user": None, "history_change_reason": None}

    def get_meta_options(self, model: type["Record"]) -> dict[str, Any]:
        table = model._meta.db_table
        prefix = f"{model._meta.model_name}_history"
        options: dict[str, Any] = super().get_meta_options(model)
        return options | {
            "db_table": f"{table}_history",
            "ordering": (),
            "default_permissions": (),
            "constraints": [
                models.UniqueConstraint(fields=["id", "recorded_at"], name=f"{prefix}_version"),
                models.CheckConstraint(
                    condition=Q(replaced_at__isnull=True, replaced_by__isnull=True)
                    | Q(
                        replaced_at__isnull=False,
                        replaced_by__isnull=False,
                        replaced_at__gt=F("recorded_at"),
                    ),
                    name=f"{prefix}_record_time",
                ),
            ],
        }

    def create_historical_record(
        self, instance: "Record", history_type: str, using: str | None = None
    ) -> None:
        if history_type == "-":
            _close_last_version(instance)
        else:
            _record_versions(type(instance), [instance], first=history_type == "+")


class Stamped(models.Model):
    """A row that says who last wrote it, and when. Whoever saves or deletes it stamps it first."""

    recorded_at = models.DateTimeField(default=timezone.now, editable=False)
    recorded_by = models.BigIntegerField(default=SYSTEM_IDENTITY, editable=False)

    class Meta:
        abstract = True

    def stamp(self, at: datetime, identity_id: int) -> None:
        self.recorded_at = at
        self.recorded_by = identity_id


class Record(Stamped):
    """A row with history."""

    id: int
    history_indexes: ClassVar[tuple[str, ...]] = ()
    # A former provider sees the version that covers an instant, so every instant needs one.
    has_gapless_history: ClassVar[bool] = False

    history: ClassVar[Any] = Versions()

    class Meta:
        abstract = True


R = TypeVar("R", bound=Record)


def save_records(rows: Sequence[R]) -> None:
    """Save stamped rows of one model, all new or all stored, each with a new version."""
    if not rows:
        return
    model = type(rows[0])
    first = rows[0]._state.adding
    if first:
        model._default_manager.bulk_create(rows)
    else:
        # An upsert is one plain statement, where bulk_update builds a CASE for every column.
        model._default_manager.bulk_create(
            rows,
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=[field.name for field in model._meta.fields if not field.primary_key],
        )
    _record_versions(model, rows, first=first)


def _record_versions(model: type[Record], rows: Sequence[Record], *, first: bool) -> None:
    ids, at = [row.id for row in rows], max(row.recorded_at for row in rows)
    if len(ids) == 1:
        # Planning it takes as long as running it.
        run_prepared(_versions_sql(model, first, "%(id)s::bigint"), {"id": ids[0], "at": at})
    else:
        sql = _versions_sql(model, first, "ANY(%(ids)s)")
        connection.cursor().execute(sql, {"ids": ids, "at": at})


def _close_last_version(row: Record) -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            f"""WITH {_NOTED} UPDATE {row._meta.db_table}_history
            SET replaced_at = %(at)s, replaced_by = %(by)s
            WHERE id = %(id)s AND replaced_at IS NULL""",
            {"id": row.id, "at": row.recorded_at, "by": row.recorded_by},
        )


@cache
def _versions_sql(model: type[Record], first: bool, ids: str) -> str:
    """Copy rows as they are stored. A record's first version has its id; later ones draw one."""
    table = model._meta.db_table
    columns = ", ".join(f'"{field.column}"' for field in model._meta.fields)
    version = "id, '+'" if first else f"nextval('{table}_id_seq'), '~'"
    opening = f"""
        INSERT INTO {table}_history (history_id, history_type, history_date, {columns})
        SELECT {version}, recorded_at, {columns} FROM {table} WHERE id = {ids} ORDER BY id
    """
    if first:
        return f"WITH {_NOTED} {opening}"
    return f"""
        WITH {_NOTED}, closed AS (
            UPDATE {table}_history version
            SET replaced_at = record.recorded_at, replaced_by = record.recorded_by
            FROM {table} record
            WHERE record.id = {ids} AND version.id = record.id
                AND version.replaced_at IS NULL
        )
        {opening}
    """
