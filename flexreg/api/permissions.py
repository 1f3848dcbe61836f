"""A permission class for each role. A view lists those of the roles that may call it.

A class lets its role through if the matrix and the policies open the operation to it, and the
token has the scope. Which rows it then reads is for the same policies to say in the queryset, and
which it writes in the action, which asks them under its lock.
"""

from collections.abc import Iterator
from typing import Any, ClassVar

from rest_framework.permissions import BasePermission, OperandHolder
from rest_framework.request import Request

from flexreg.access import Role
from flexreg.access.policy import is_open_to


class RolePermission(BasePermission):
    role: ClassVar[Role]

    def has_permission(self, request: Request, view: Any) -> bool:
        actor = view.actor
        return actor.role is self.role and self.admits_to(view) and actor.covers(view.scope)

    @classmethod
    def admits_to(cls, view: Any) -> bool:
        """A lookup is no operation on rows, so it is open to every role that its view lists."""
        if view.operation is None:
            return True
        return is_open_to(cls.role, view.edition.key, view.operation, view.model)


class ServiceProvider(RolePermission):
    role = Role.SP


class SystemOperator(RolePermission):
    role = Role.SO


class RegisterOperator(RolePermission):
    role = Role.FISO


class EndUser(RolePermission):
    role = Role.EU


class EnergySupplier(RolePermission):
    role = Role.ES


class BalanceResponsibleParty(RolePermission):
    role = Role.BRP


class MarketOperator(RolePermission):
    role = Role.MO


class ThirdParty(RolePermission):
    role = Role.TP


class Organisation(RolePermission):
    role = Role.ORG


class EntityWithoutParty(RolePermission):
    role = Role.ENT


AnyMarketParty: Any = (
    ServiceProvider
    | SystemOperator
    | RegisterOperator
    | EndUser
    | EnergySupplier
    | BalanceResponsibleParty
    | MarketOperator
    | ThirdParty
)
AnyRole: Any = AnyMarketParty | Organisation | EntityWithoutParty


def roles_admitted_to(view: Any) -> list[Role]:
    (permission,) = view.permission_classes
    return [each.role for each in _alternatives(permission) if each.admits_to(view)]


def _alternatives(permission: Any) -> Iterator[type[RolePermission]]:
    if isinstance(permission, OperandHolder):
        yield from _alternatives(permission.op1_class)
        yield from _alternatives(permission.op2_class)
    else:
        yield permission
