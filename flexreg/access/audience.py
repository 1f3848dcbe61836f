"""Which roles can read a kind of record, worked out from the matrix and the policies."""

from django.db.models import Model

from flexreg.access.actor import Role
from flexreg.access.matrix import MATRIX, READ
from flexreg.access.policy import POLICIES, Policy, every_row
from flexreg.access.upkeep import upkeep_rights


def reading_roles(model: type[Model]) -> frozenset[Role]:
    """Those that can read some row in some edition, and so every field of it."""
    admitted = upkeep_rights(model).read
    if model not in MATRIX:
        return admitted
    return admitted & {role for each in _read_policies(model) for role in each.roles}


def all_reading_roles(model: type[Model]) -> frozenset[Role]:
    """Those that read every row, however private."""
    unlimited = (each for each in _read_policies(model) if each.rows is every_row)
    return reading_roles(model) & {role for each in unlimited for role in each.roles}


def _read_policies(model: type[Model]) -> list[Policy]:
    return [each for each in POLICIES if each.model is model and READ in each.operations]
