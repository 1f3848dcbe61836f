"""Fills derived tables afresh: after a load, and after an upgrade that changed their SELECT.

A table's comment holds the fingerprint of the SELECT that its rows came from. So a migration only
ever shapes such a table, and needs to know nothing of what belongs in it.
"""

from django.db import transaction

from flexreg.exchange.snapshot.indexes import indexed_afterwards
from flexreg.exchange.snapshot.staging import execute
from flexreg.models import ControllableUnit
from flexreg.projections import PROJECTIONS
from flexreg.projections.projection import Projection


def rebuild_projections() -> None:
    """Use it in a transaction."""
    for projection in PROJECTIONS:
        _refill(projection)


def outdated() -> list[Projection]:
    """The projections whose rows came from another SELECT than today's."""
    comments = (
        "SELECT name, obj_description(name::regclass, 'pg_class') FROM unnest(%s::text[]) name"
    )
    marks = dict(execute(comments, [[each.table for each in PROJECTIONS]]))
    return [each for each in PROJECTIONS if marks[each.table] != each.fingerprint]


@transaction.atomic
def bring_up_to_date(projection: Projection) -> None:
    # Statistics of an empty table would mislead PostgreSQL as a new register grows.
    if ControllableUnit.objects.exists():
        _refill(projection)
    execute(f"COMMENT ON TABLE {projection.table} IS '{projection.fingerprint}'")


def _refill(projection: Projection) -> None:
    execute(f"TRUNCATE {projection.table}")
    with indexed_afterwards(projection.table):
        execute(projection.filling)
    execute(f"ANALYZE {projection.table}")
