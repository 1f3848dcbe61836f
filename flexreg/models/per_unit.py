"""Pieces of SQL for a SELECT about one unit, which it calls `unit`."""


def on_unit(table: str) -> str:
    """A table's rows on `unit`. The offset keeps PostgreSQL from finding them by another index.

    It judges a provider or a group by the average, and the largest have a thousand times as much.
    """
    return f"(SELECT * FROM {table} WHERE controllable_unit_id = unit.id OFFSET 0)"


def at_point(rows: str) -> str:
    """Likewise, the rows of a table or a bracketed SELECT that are at the unit's point."""
    at = "accounting_point_id = unit.accounting_point_id"
    return f"(SELECT * FROM {rows} timeline WHERE {at} OFFSET 0)"


CONTRACTS = on_unit("controllable_unit_service_provider")
MEMBERSHIPS = on_unit("service_providing_group_membership")

# Each `member` row, with its group, `pool`, and each dated `contract` of that group's provider.
MEMBER_CONTRACTS = f"""
    {MEMBERSHIPS} member
    JOIN service_providing_group pool ON pool.id = member.service_providing_group_id
    JOIN {CONTRACTS} contract ON contract.service_provider_id = pool.service_provider_id
        AND contract.valid_from IS NOT NULL
"""
