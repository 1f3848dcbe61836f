"""What write policies and rules need to know about the register.

A question about one unit is answered for every unit in the action at once. So a rule is written
for one row, and costs the same few queries for a thousand.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import Model

from flexreg.days import Period, switching_window
from flexreg.models import (
    Contract,
    ControllableUnit,
    Displacement,
    Group,
    GroupApplication,
    LiveMember,
    Membership,
    Party,
    PartyStatus,
    PointEndUser,
    PointOperator,
    PointZone,
    Prequalification,
    ProviderApplication,
    Revocation,
    TechnicalResource,
)
from flexreg.models.by_key import rows_with
from flexreg.models.groups import group_reference

M = TypeVar("M", bound=Model)
Peers = Callable[[], Iterable[int | None]]


def unit_id_of(row: Model) -> int | None:
    return row.id if isinstance(row, ControllableUnit) else getattr(row, "unit_id", None)


def group_id_of(row: Model) -> int | None:
    reference = "id" if isinstance(row, Group) else group_reference(type(row))
    return getattr(row, reference) if reference else None


class Facts:
    """The register as it stands at `now`, round some rows. It passes no policy."""

    def __init__(self, now: datetime, rows: Sequence[Model] = ()) -> None:
        self.now = now
        self._rows = rows
        self._held: dict[int, Party | None] = {}
        self._known: dict[tuple[type[Model], str], dict[Any, list[Any]]] = {}

    def where(self, model: type[M], field: str, key: Any, peers: Peers = tuple) -> list[M]:
        """The rows of a model with a key in a field, fetched together with those of its peers."""
        known = self._known.setdefault((model, field), {})
        if key not in known:
            keys = {key} | {peer for peer in peers() if peer is not None and peer not in known}
            known.update({missing: [] for missing in keys})
            for row in rows_with(model, field, keys):
                known[getattr(row, field)].append(row)
        return known[key]

    def find(self, model: type[M], row_id: int, peers: Peers = tuple) -> M | None:
        return next(iter(self.where(model, "id", row_id, peers)), None)

    def remember(self, model: type[Model], rows: Iterable[Any]) -> None:
        self._known.setdefault((model, "id"), {}).update({row.id: [row] for row in rows})

    def forget(self, model: type[Model]) -> None:
        """Call when rows of a model have been written."""
        for key in [key for key in self._known if key[0] is model]:
            del self._known[key]

    def values_of(self, field: str) -> Peers:
        return lambda: (getattr(row, field, None) for row in self._rows)

    def unit(self, unit_id: int) -> ControllableUnit:
        return self.where(ControllableUnit, "id", unit_id, self._unit_ids)[0]

    def every_contract(self, unit_id: int) -> list[Contract]:
        return self.where(Contract, "unit_id", unit_id, self._unit_ids)

    def contracts(self, unit_id: int) -> list[Contract]:
        """Those that are not withdrawn."""
        return [contract for contract in self.every_contract(unit_id) if not contract.is_withdrawn]

    def near_contracts(self, unit_id: int) -> list[Contract]:
        """Those that are coming, and start before the switching window ends."""
        end = switching_window(self.now).end
        return [row for row in self.contracts(unit_id) if self.now < row.period.start < end]

    def displacements(self, unit_id: int) -> dict[int, Displacement]:
        """By the id of the contract."""
        return {
            contract.id: row
            for contract in self.every_contract(unit_id)
            for row in self.where(Displacement, "contract_id", contract.id, self._contract_ids)
        }

    def revocations(self, contract: Contract) -> list[Revocation]:
        """Of a contract that `every_contract` gave."""
        return self.where(Revocation, "contract_id", contract.id, self._contract_ids)

    def abandoned(self, contract: Contract, days: Period | None = None) -> list[Period]:
        """Of a contract's days, or of others, those on which its end user is not at the point."""
        stays = (
            row
            for row in self.end_users(contract.unit_id)
            if row.end_user_id == contract.end_user_id
        )
        return (days or contract.period).without(stay.period for stay in stays)

    def is_abandoned_now(self, contract: Contract) -> bool:
        return any(self.now in days for days in self.abandoned(contract))

    def held_party(self, party_id: int) -> Party | None:
        """A party whose status cannot change until the transaction ends. `find` then gives it."""
        if party_id not in self._held:
            found = list(
                Party.objects.raw("SELECT * FROM party WHERE id = %s FOR SHARE", [party_id])
            )
            self._held[party_id] = found[0] if found else None
            self.remember(Party, found)
        return self._held[party_id]

    def is_terminated(self, party_id: int) -> bool:
        party = self.find(Party, party_id)
        return party is not None and party.status == PartyStatus.TERMINATED

    def current_provider(self, unit_id: int) -> int | None:
        holding = (row for row in self.contracts(unit_id) if self.now in row.period)
        return next((contract.provider_id for contract in holding), None)

    def technical_resources(self, unit_id: int) -> list[TechnicalResource]:
        return self.where(TechnicalResource, "unit_id", unit_id, self._unit_ids)

    def memberships(self, unit_id: int) -> list[Membership]:
        return self.where(Membership, "unit_id", unit_id, self._unit_ids)

    def live_groups(self, unit_id: int) -> list[int]:
        members = self.where(LiveMember, "unit_id", unit_id, self._unit_ids)
        return [row.group_id for row in members if any(self.now in days for days in row.periods)]

    def end_users(self, unit_id: int) -> list[PointEndUser]:
        return self._at_point(PointEndUser, unit_id)

    def end_user_at(self, unit_id: int, instant: datetime) -> int | None:
        holding = (row for row in self.end_users(unit_id) if instant in row.period)
        return next((row.end_user_id for row in holding), None)

    def zones(self, unit_id: int) -> list[PointZone]:
        return self._at_point(PointZone, unit_id)

    def connecting_operator(self, unit_id: int) -> int | None:
        holding = (row for row in self._at_point(PointOperator, unit_id) if self.now in row.period)
        return next((row.operator_id for row in holding), None)

    def group(self, group_id: int) -> Group:
        return self.where(Group, "id", group_id, self._group_ids)[0]

    def group_provider(self, group_id: int) -> int | None:
        """None if there is no such group, which a write policy may be asked about."""
        group = self.find(Group, group_id, self._group_ids)
        return group.provider_id if group else None

    def prequalifications(self, group_id: int) -> list[Prequalification]:
        return self.where(Prequalification, "group_id", group_id, self._group_ids)

    def applications(self, group_id: int) -> list[GroupApplication]:
        return self.where(GroupApplication, "group_id", group_id, self._group_ids)

    def provider_applications(self, provider_id: int) -> list[ProviderApplication]:
        return self.where(ProviderApplication, "provider_id", provider_id)

    def _at_point(self, model: type[M], unit_id: int) -> list[M]:
        def point_ids() -> Iterable[int]:
            units = self._known[ControllableUnit, "id"].values()
            return (unit.point_id for found in units for unit in found)

        unit = self.find(ControllableUnit, unit_id, self._unit_ids)
        return self.where(model, "point_id", unit.point_id, point_ids) if unit else []

    def _contract_ids(self) -> Iterable[int]:
        return (row.id for rows in self._known[Contract, "unit_id"].values() for row in rows)

    def _unit_ids(self) -> Iterable[int | None]:
        return map(unit_id_of, self._rows)

    def _group_ids(self) -> Iterable[int | None]:
        return map(group_id_of, self._rows)
