"""What goes with some units in their rows, as the actor sees it. Export and import share it."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from django.db.models import QuerySet

from flexreg.access import Actor, Role, visible
from flexreg.days import day_of, last_day
from flexreg.exchange.portfolio.columns import UNIT_FIELDS
from flexreg.models import Contract, Membership, TechnicalResource
from flexreg.models.periods import unended
from flexreg.models.record_time import present


def _by_unit(rows: QuerySet[Any], unit_ids: Collection[int]) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for row in sorted(rows.filter(unit_id__in=unit_ids), key=lambda row: row.id):
        found[row.unit_id].append(row)
    return found


class Holdings:
    def __init__(self, actor: Actor, unit_ids: Collection[int]) -> None:
        self.now = present()
        ours = unit_ids if actor.role is Role.SP else []
        self.resources = _by_unit(visible(actor, TechnicalResource), unit_ids)
        self.contracts = _by_unit(visible(actor, Contract).exclude(valid_from=None), ours)
        self.memberships = _by_unit(visible(actor, Membership).filter(unended(self.now)), ours)

    def resource(self, unit_id: int) -> TechnicalResource | None:
        return next(iter(self.resources[unit_id]), None)

    def contract(self, unit_id: int) -> Contract | None:
        """The one that holds now, or else the next, or else the last."""
        contracts: list[Contract] = sorted(self.contracts[unit_id], key=lambda row: row.period)
        unfinished = [contract for contract in contracts if contract.period.end > self.now]
        return next(iter(unfinished or contracts[-1:]), None)

    def cells(self, unit: Any, group_names: Mapping[int, str]) -> dict[str, Any]:
        """A unit's row as an export has it now, with the ids of the records that it shows."""
        values = {name: getattr(unit, name) for name in UNIT_FIELDS}
        values["uuid"] = unit.business_id
        values |= equipment_cells(self.resource(unit.id)) | contract_cells(self.contract(unit.id))
        if memberships := self.memberships[unit.id]:
            group_id = memberships[0].group_id
            values |= {"group_id": group_id, "group": group_names.get(group_id)}
        return values


def equipment_cells(resource: TechnicalResource | None) -> dict[str, Any]:
    if resource is None:
        return {}
    return {"resource_id": resource.id, "resource": resource.name, "details": resource.details}


def contract_cells(contract: Contract | None) -> dict[str, Any]:
    if contract is None:
        return {}
    return {
        "contract_id": contract.id,
        "contract_reference": contract.contract_reference,
        "valid_from": day_of(contract.period.start),
        "valid_to": contract.valid_to and last_day(contract.valid_to),
    }
