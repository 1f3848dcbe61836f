"""The units that parties lose when the grid's timelines change."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db import connection
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from flexreg import models, projections
from flexreg.access import READ, may
from flexreg.effects.ledger import Entry, Ledger
from flexreg.effects.lines import Line, party
from flexreg.effects.periods import lost_days
from flexreg.models import ControllableUnit, Record
from flexreg.models.projections import periods_in


@dataclass(frozen=True)
class Relation:
    """What a party is to an accounting point: a SELECT, and the timelines that it reads."""

    capacity: Any
    sql: str
    column: str
    timelines: tuple[type[Record], ...]


_RELATIONS = (
    Relation(
        gettext_lazy("system operator"),
        models.PointOperator.SQL,
        "system_operator_id",
        (models.PointArea, models.AreaOperator),
    ),
    Relation(
        gettext_lazy("energy supplier"),
        "SELECT * FROM accounting_point_energy_supplier",
        "energy_supplier_id",
        (models.PointSupplier,),
    ),
    Relation(
        gettext_lazy("balance responsible party"),
        models.PointBalanceParty.SQL,
        "balance_responsible_party_id",
        (models.PointArea, models.PointSupplier, models.BalanceResponsibility),
    ),
    Relation(
        gettext_lazy("end user"),
        "SELECT * FROM accounting_point_end_user",
        "end_user_id",
        (models.PointEndUser,),
    ),
)


def units_lost(ledger: Ledger) -> Iterator[Line]:
    counts_units = may(ledger.reader, READ, ControllableUnit)
    for relation in _RELATIONS:
        is_readable = counts_units and ledger.view.keeps(*relation.timelines)
        for party_id, count, days, is_alike in _losses(ledger, relation):
            sentence = ngettext(
                "As %(capacity)s, %(party)s loses %(count)s unit %(days)s.",
                "As %(capacity)s, %(party)s loses %(count)s units %(days)s.",
                count,
            )
            lost = periods_in(days)
            words = {"capacity": relation.capacity, "party": party(party_id), "count": count}
            if not is_alike:
                sentence = _(
                    "As %(capacity)s, %(party)s loses %(count)s units, the first on %(day)s."
                )
            yield Line(sentence, words | {"days": lost, "day": lost[0].start}, is_readable)


def _losses(ledger: Ledger, relation: Relation) -> list[Any]:
    """An area may hold any number of units, so PostgreSQL compares them and none is fetched."""
    entries = {model: ledger.entries(model) for model in relation.timelines}
    shortened = [
        entry.was
        for model in relation.timelines
        for entry in ledger.stored(model)
        if lost_days(entry)
    ]
    if not shortened:
        return []
    points = {row.point_id for row in shortened if hasattr(row, "point_id")}
    areas = {row.area_id for row in shortened if not hasattr(row, "point_id")}
    units = ControllableUnit.objects.filter(projections.in_places(points, areas))
    units_sql, params = units.values("point_id").query.sql_with_params()
    tables = [_as_it_was(model, changed) for model, changed in entries.items() if changed]
    held = f"""
        SELECT accounting_point_id, {relation.column} AS party_id,
            range_agg(tstzrange(valid_from, valid_to)) AS periods
        FROM ({relation.sql}) relation JOIN place USING (accounting_point_id) GROUP BY 1, 2
    """
    with connection.cursor() as cursor:
        cursor.execute(
            f"""
            WITH place AS (
                SELECT accounting_point_id, count(*) AS units
                FROM ({units_sql}) unit (accounting_point_id) GROUP BY 1
            )
            SELECT party_id, sum(units)::bigint, range_agg(lost), count(DISTINCT lost) = 1
            FROM (WITH {", ".join(sql for sql, _params in tables)} {held}) was
            LEFT JOIN ({held}) kept USING (accounting_point_id, party_id)
            JOIN place USING (accounting_point_id)
            CROSS JOIN LATERAL (SELECT was.periods - coalesce(kept.periods, '{{}}')) days (lost)
            WHERE NOT isempty(lost)
            GROUP BY 1 ORDER BY 2 DESC, 1
            """,
            [*params, *(each for _sql, of_table in tables for each in of_table)],
        )
        rows: list[Any] = cursor.fetchall()
    return rows


def _as_it_was(model: type[Record], entries: list[Entry]) -> tuple[str, list[Any]]:
    """A named SELECT that hides the table of that name, and has its rows from before the write."""
    table = model._meta.db_table
    columns = ", ".join(str(field.column) for field in model._meta.fields)
    sql = f"""{table} AS NOT MATERIALIZED (
        SELECT {columns} FROM {table} WHERE id <> ALL(%s::bigint[])
        UNION ALL
        SELECT {columns} FROM {table}_history
        JOIN unnest(%s::bigint[], %s::timestamptz[]) version (id, recorded_at)
            USING (id, recorded_at)
    )"""
    ids = [entry.id for entry in entries]
    return sql, [ids, ids, [entry.version for entry in entries]]
