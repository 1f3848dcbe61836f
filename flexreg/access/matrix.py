"""The field matrix: which roles get in to each resource, and which fields each may write.

Whoever gets in may read every field of the rows that its policies give it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from django.db.models import Model

from flexreg import models
from flexreg.access.actor import EVERYONE, MARKET_PARTIES, Role, Roles, role_set
from flexreg.models.groups import SHARED_GROUP_ID

FISO, SO, SP = Role.FISO, Role.SO, Role.SP


class Operation(StrEnum):
    READ = "read"
    HISTORY = "history"
    CREATE = "create"
    UPDATE = "update"
    DELETE = "delete"


READ, HISTORY, CREATE, UPDATE, DELETE = Operation
WRITE = (CREATE, UPDATE, DELETE)


@dataclass(frozen=True)
class Rights:
    """The roles that may do each thing to one model. Fields go by attribute name."""

    read: frozenset[Role] = frozenset()
    create: Mapping[str, frozenset[Role]] = field(default_factory=dict)
    update: Mapping[str, frozenset[Role]] = field(default_factory=dict)
    delete: frozenset[Role] = frozenset()

    def writable(self, role: Role, operation: Operation) -> list[str]:
        cells = self.create if operation is CREATE else self.update
        return [name for name, roles in cells.items() if role in roles]

    def allows(self, role: Role, operation: Operation) -> bool:
        if operation in (READ, HISTORY):
            return role in self.read
        if operation is DELETE:
            return role in self.delete
        return bool(self.writable(role, operation))


MATRIX: dict[type[Model], Rights] = {}
_NO_RIGHTS = Rights()

Cells = tuple[Roles, str]


def rights(model: type[Model]) -> Rights:
    return MATRIX.get(model, _NO_RIGHTS)


def _declare(
    model: type[Model],
    *,
    read: Roles = MARKET_PARTIES,
    create: tuple[Cells, ...] | list[Cells] = (),
    both: tuple[Cells, ...] | list[Cells] = (),
    update: tuple[Cells, ...] | list[Cells] = (),
    delete: Roles = frozenset(),
) -> None:
    """Each entry gives some roles some fields: on create only, on both, or on update only."""

    def cells(entries: list[Cells]) -> dict[str, frozenset[Role]]:
        found: dict[str, frozenset[Role]] = {}
        for roles, names in entries:
            for name in names.split():
                found[name] = found.get(name, frozenset()) | role_set(roles)
        return found

    MATRIX[model] = Rights(
        role_set(read), cells([*create, *both]), cells([*both, *update]), role_set(delete)
    )


_declare(
    models.Entity,
    read=EVERYONE,
    create=[(FISO, "business_id business_id_type type")],
    both=[(FISO, "name")],
)
_declare(
    models.Client,
    read=EVERYONE,
    create=[({Role.ORG, Role.ENT}, "entity_id")],
    both=[({Role.ORG, Role.ENT}, "name party_id scopes client_secret public_key")],
    delete={Role.ORG, Role.ENT},
)
_declare(
    models.Party,
    read=EVERYONE,
    create=[(FISO, "business_id business_id_type entity_id role type")],
    both=[(FISO, "name")],
    update=[(FISO, "status")],
)
_declare(
    models.PartyMembership,
    read=EVERYONE,
    create=[({FISO, Role.ORG}, "party_id entity_id")],
    both=[({FISO, Role.ORG}, "scopes")],
    delete={FISO, Role.ORG},
)
_declare(models.Identity, read=EVERYONE)

_declare(
    models.ControllableUnit,
    create=[({FISO, SP}, "point_id"), (SP, "grid_node_id")],
    both=[
        ({FISO, SP}, "name start_date regulation_direction maximum_available_capacity"),
        ({FISO, SP}, "minimum_duration maximum_duration recovery_duration ramp_rate"),
        (FISO, "grid_node_id grid_validation_status grid_validation_notes validated_at"),
    ],
    update=[
        ({FISO, SP}, "status"),
        (SO, "grid_node_id grid_validation_status grid_validation_notes validated_at"),
    ],
)
_declare(
    models.TechnicalResource,
    create=[({FISO, SP}, "unit_id")],
    both=[({FISO, SP}, "name details")],
    delete={FISO, SP},
)
_declare(
    models.Contract,
    create=[({FISO, SP}, "unit_id provider_id end_user_id")],
    both=[({FISO, SP}, "contract_reference valid_from valid_to")],
    delete={FISO, SP},
)
_declare(models.Displacement, read={FISO, SP})
_declare(
    models.UnitSuspension,
    create=[({FISO, SO}, "unit_id operator_id")],
    both=[({FISO, SO}, "reason")],
    delete={FISO, SO},
)

_declare(
    models.Group,
    create=[({FISO, SP}, "provider_id bidding_zone")],
    both=[({FISO, SP}, "name")],
    update=[({FISO, SP}, "status")],
)
_declare(
    models.Membership,
    create=[({FISO, SP}, "unit_id group_id")],
    both=[({FISO, SP}, "valid_from valid_to")],
    delete={FISO, SP},
)
_declare(models.Grant, create=[({FISO, SP}, f"{SHARED_GROUP_ID} party_id")], delete={FISO, SP})

_declare(models.ProductType)
_declare(
    models.Purchase,
    create=[({FISO, SO}, "operator_id product_type_id")],
    update=[({FISO, SO}, "status")],
)
_declare(
    models.ProviderApplication,
    create=[(SP, "provider_id operator_id product_type_ids")],
    update=[({FISO, SP}, "product_type_ids"), ({FISO, SO}, "status qualified_at")],
)
_declare(
    models.ProviderSuspension,
    create=[({FISO, SO}, "operator_id provider_id")],
    both=[({FISO, SO}, "product_type_ids reason")],
    delete={FISO, SO},
)
_declare(
    models.Prequalification,
    create=[(FISO, "group_id operator_id")],
    update=[({FISO, SO}, "status prequalified_at")],
)
_declare(
    models.GridSuspension,
    create=[({FISO, SO}, "operator_id group_id")],
    both=[({FISO, SO}, "reason")],
    delete={FISO, SO},
)
_declare(
    models.GroupApplication,
    create=[(SP, "group_id operator_id product_type_ids")],
    update=[
        ({FISO, SO, SP}, "product_type_ids status"),
        ({FISO, SO}, "notes prequalified_at verified_at"),
    ],
)
_declare(
    models.GroupSuspension,
    create=[({FISO, SO}, "operator_id group_id product_type_ids")],
    both=[({FISO, SO}, "reason")],
    delete={FISO, SO},
)
for _thread in models.THREADS.values():
    _declare(
        _thread,
        create=[({FISO, SO, SP}, "case_id")],
        both=[({FISO, SO, SP}, "visibility content")],
    )

_declare(models.Event)
_declare(models.Notification, update=[(MARKET_PARTIES, "acknowledged")])
_declare(models.Notice)
_declare(
    models.Webhook,
    create=[(MARKET_PARTIES, "party_id")],
    both=[(MARKET_PARTIES, "url status last_notification_id")],
    update=[(MARKET_PARTIES, "secret")],
    delete=MARKET_PARTIES,
)
_declare(models.WebhookAttempt)

# Grid data comes from the operator's files and from the lookup. No party writes it.
_declare(models.AccountingPoint)
_declare(models.GridArea)
_declare(models.PointArea)
_declare(models.PointEndUser)
_declare(models.PointSupplier)
_declare(models.PointZone)
_declare(models.PointBalanceParty)
