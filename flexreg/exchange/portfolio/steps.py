"""The writes that bring a unit in line with its row, in the order that a person would make them.

A step plans from what differs, and a write with no values deletes. It holds no rule: the actions
judge.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from flexreg.access import Role
from flexreg.actions import Write
from flexreg.actions.rules.units import validation_time
from flexreg.days import days_after, end_of_day, midnight
from flexreg.exchange.portfolio.columns import CONTRACT_CELLS, UNIT_FIELDS
from flexreg.exchange.portfolio.context import Context
from flexreg.exchange.portfolio.entries import Entry
from flexreg.models import Contract, ControllableUnit, Membership, Status, TechnicalResource
from flexreg.reading.texts import tidy
from flexreg.refusals import Refusal

_DESCRIBING = [key for key in UNIT_FIELDS if key != "status"]


@dataclass(frozen=True)
class Step:
    model: type[Model]
    plan: Callable[[Context, Entry], list[Write]]
    # The column to blame for a refusal that names no field of its own, and for those that do.
    column: str | None = None
    columns: dict[str, str] | None = None


def _differences(row: Any, wanted: dict[str, Any]) -> list[Write]:
    def stored(name: str) -> Any:
        value = getattr(row, name)
        return (tidy(value) or None) if isinstance(value, str) else value

    values = {name: value for name, value in wanted.items() if value != stored(name)}
    return [Write(values, row.id)] if values else []


def _among(entry: Entry, keys: Iterable[str]) -> dict[str, Any]:
    return {key: entry.wanted[key] for key in keys if key in entry.wanted}


def _new_unit(context: Context, entry: Entry) -> list[Write]:
    if entry.unit_id:
        return []
    return [Write(_among(entry, _DESCRIBING) | {"point_id": entry.point_id})]


def _contract(context: Context, entry: Entry) -> list[Write]:
    wanted = _among(entry, CONTRACT_CELLS)
    if "valid_from" in wanted:
        wanted["valid_from"] = midnight(wanted["valid_from"])
    if wanted.get("valid_to"):
        wanted["valid_to"] = end_of_day(wanted["valid_to"])
    if not wanted and not entry.end_user_id:
        return []
    if context.actor.role is not Role.SP:
        raise Refusal(_("Only a provider can import contracts."))
    if entry.contract:
        return _differences(entry.contract, wanted)
    if not entry.end_user_id:
        raise Refusal(_("A new contract needs its end user."), field="end_user_id")
    if "valid_from" not in wanted:
        raise Refusal(_("A new contract needs its first day."), field="valid_from")
    parties = {"provider_id": context.actor.party, "end_user_id": entry.end_user_id}
    return [Write(wanted | parties | {"unit_id": entry.unit_id})]


def _description(context: Context, entry: Entry) -> list[Write]:
    if entry.unit is None or entry.is_created:
        return []
    writes = _differences(entry.unit, _among(entry, _DESCRIBING))
    for write in writes:
        if decision := write.values.get("grid_validation_status"):
            write.values = {**write.values, **validation_time(decision, context.holdings.now)}
    return writes


def _equipment(context: Context, entry: Entry) -> list[Write]:
    wanted = {"name": entry.wanted["resource"]} if "resource" in entry.wanted else {}
    wanted |= _among(entry, ["details"])
    if entry.resource:
        return _differences(entry.resource, wanted)
    if "name" in wanted:
        return [Write(wanted | {"unit_id": entry.unit_id})]
    if wanted.get("details"):
        raise Refusal(_("Name the equipment that these details describe."))
    return []


def _status(context: Context, entry: Entry) -> list[Write]:
    stored = entry.unit.status if entry.unit else Status.NEW
    status = entry.wanted.get("status", stored)
    return [] if status == stored else [Write({"status": status}, entry.unit_id)]


def _joining(context: Context, entry: Entry) -> list[Write]:
    name = entry.wanted.get("group")
    if not name or context.memberships_in(name, entry.unit_id):
        return []
    group_ids = context.groups_named(name)
    if len(group_ids) != 1:
        raise Refusal(
            _("Several of your groups have this name.")
            if group_ids
            else _("You have no group with this name.")
        )
    today = days_after(context.holdings.now, 0)
    first = max(today, min((old.valid_from for old in entry.leaving), default=today))
    contract = context.holdings.contract(entry.unit_id)
    days: dict[str, Any] = {"valid_from": first}
    if contract and contract.period.end > first:
        days = {"valid_from": max(first, contract.period.start), "valid_to": contract.valid_to}
    return [Write(days | {"unit_id": entry.unit_id, "group_id": group_ids[0]})]


def _leaving(context: Context, entry: Entry) -> list[Write]:
    """A unit that moves leaves one group on the day that it is in the other."""
    if not entry.leaving:
        return []
    today = days_after(context.holdings.now, 0)
    next_ones = context.memberships_in(entry.wanted.get("group"), entry.unit_id)
    entry.left_at = cut = max(today, min((new.valid_from for new in next_ones), default=today))
    return [
        Write({"valid_to": cut} if old.valid_from < cut else {}, old.id)
        for old in entry.leaving
        if old.period.end > cut
    ]


_ABOUT_GROUP = {"valid_from": "group", "valid_to": "group"}
STEPS = [
    Step(ControllableUnit, _new_unit, columns={"point_id": "accounting_point"}),
    Step(Contract, _contract, "contract_reference", {"end_user_id": "end_user"}),
    Step(ControllableUnit, _description),
    Step(TechnicalResource, _equipment, "resource", {"name": "resource"}),
    Step(ControllableUnit, _status, "status"),
    Step(Membership, _joining, "group", _ABOUT_GROUP),
    Step(Membership, _leaving, "group", _ABOUT_GROUP),
]
