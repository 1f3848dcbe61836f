"""One case of each kind between the world's provider and operator, for tests that span kinds."""

from flexreg import models
from tests import market_builders as market


def _provider_suspension(world):
    market.qualification(world.provider, world.operator)
    return market.provider_suspension(world.provider, world.operator)


def _grid_suspension(world):
    market.prequalification(world.group, world.operator, "approved")
    return market.grid_suspension(world.group, world.operator)


def _group_suspension(world):
    market.group_application(world.active_group, world.operator, status="prequalified")
    return market.group_suspension(world.active_group, world.operator)


# By the prefix of the resource's keys.
CASES = {
    "CUS": lambda world: market.unit_suspension(world.held_unit, world.operator),
    "SOPT": lambda world: market.purchase(world.operator),
    "SPPA": lambda world: market.provider_application(world.provider, world.operator),
    "SPPS": _provider_suspension,
    "SPGGP": lambda world: market.prequalification(world.group, world.operator),
    "SPGGS": _grid_suspension,
    "SPGPA": lambda world: market.group_application(world.active_group, world.operator),
    "SPGPS": _group_suspension,
}


def resource_of(row):
    return row._meta.db_table


def thread_of(case):
    return models.THREADS[type(case)]._meta.db_table


def body_of(row, *left_out):
    """What a POST would send to make this row again."""
    unwritten = {"id", "status", "recorded_at", "recorded_by", *left_out}
    values = {field.column: getattr(row, field.attname) for field in row._meta.fields}
    return {
        name: value for name, value in values.items() if name not in unwritten and value is not None
    }
