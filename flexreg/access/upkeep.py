"""What FISO may do in the admin beyond the matrix, which is also the API's and so stays closed.

It maintains grid data, reads logins, and reads the history of records that have none in the API.
"""

from django.db.models import Model

from flexreg import models
from flexreg.access.actor import Actor, Role
from flexreg.access.matrix import HISTORY, READ, Operation, Rights, rights
from flexreg.access.policy import scope_for

_FISO = frozenset({Role.FISO})


def _kept(fixed: str, changing: str = "", *, deletable: bool = True) -> Rights:
    return Rights(
        read=_FISO,
        create=dict.fromkeys([*fixed.split(), *changing.split()], _FISO),
        update=dict.fromkeys(changing.split(), _FISO),
        delete=_FISO if deletable else frozenset(),
    )


_PERIOD = "valid_from valid_to"

GRID_DATA: dict[type[Model], Rights] = {
    models.AccountingPoint: _kept("business_id", deletable=False),
    models.PointArea: _kept("point_id area_id", _PERIOD),
    models.PointEndUser: _kept("point_id end_user_id", _PERIOD),
    models.PointSupplier: _kept("point_id supplier_id", _PERIOD),
    models.GridArea: _kept("business_id", "name", deletable=False),
    models.AreaZone: _kept("area_id price_area", _PERIOD),
    models.AreaOperator: _kept("area_id operator_id", _PERIOD),
    models.BalanceResponsibility: _kept(
        "area_id supplier_id balance_party_id energy_direction", _PERIOD
    ),
    # It has no versions by which to tell a stale form, so a line is replaced and never edited.
    models.StagedParty: _kept("gln org name type"),
}
_UPKEEP = GRID_DATA | dict.fromkeys([models.Login, models.Mailbox], Rights(read=_FISO))
UNPUBLISHED_HISTORY = (models.Entity, models.Client, models.Notification)


def upkeep_rights(model: type[Model]) -> Rights:
    return _UPKEEP.get(model) or rights(model)


def for_upkeep(actor: Actor, operation: Operation, model: type[Model]) -> Actor:
    """The actor to read or write with: trusted where this module allows it, else as it is."""
    is_upkeep = model in _UPKEEP or (operation is HISTORY and model in UNPUBLISHED_HISTORY)
    is_allowed = (
        actor.role is Role.FISO
        and upkeep_rights(model).allows(actor.role, operation)
        and actor.covers(scope_for(model, READ))
        and actor.covers(scope_for(model, operation))
    )
    return actor.trusted() if is_upkeep and is_allowed else actor
