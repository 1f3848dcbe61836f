"""The writes that bring a unit in line with its row, in the order that a person would make them.

A step plans at most one write for a row, from what differs. It holds no rule: the actions judge.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role
from flexreg.actions import Write
from flexreg.actions.rules.units import validation_time
from flexreg.days import days_after, end_of_day, midnight
from flexreg.exchange.portfolio.columns import UNIT_FIELDS
from flexreg.exchange.portfolio.entries import Entry
from flexreg.exchange.portfolio.holdings import Holdings
from flexreg.exchange.sheets.cells import tidy
from flexreg.models import Contract, ControllableUnit, Membership, Status, TechnicalResource
from flexreg.refusals import Refusal

_NULLABLE = {field.attname for field in ControllableUnit._meta.fields if field.null}
_OPERATORS_OWN = ("grid_validation_status", "grid_validation_notes")


@dataclass
class Context:
    actor: Actor
    holdings: Holdings
    # The provider's groups by their tidy, case-folded name.
    groups: dict[str, list[int]]


@dataclass(frozen=True)
class Step:
    model: type[Model]
    plan: Callable[[Context, Entry], Write | None]
    # The column to blame for a refusal that names no field of its own, and for those that do.
    column: str | None = None
    columns: dict[str, str] | None = None


def _differences(row: Any, wanted: dict[str, Any]) -> Write | None:
    def stored(name: str) -> Any:
        value = getattr(row, name)
        return (tidy(value) or None) if isinstance(value, str) else value

    values = {name: value for name, value in wanted.items() if value != stored(name)}
    return Write(values, row.id) if values else None


def _filled(entry: Entry, keys: Iterable[str]) -> dict[str, Any]:
    return {key: entry[key] for key in keys if entry[key] is not None}


def _new_unit(context: Context, entry: Entry) -> Write | None:
    if entry.unit_id:
        return None
    # An exported row that is copied for a new unit brings the old unit's validation along.
    keys = (key for key in UNIT_FIELDS if key not in ("status", *_OPERATORS_OWN))
    return Write(_filled(entry, keys) | {"point_id": entry.point_id})


def _contract(context: Context, entry: Entry) -> Write | None:
    wanted = _filled(entry, ["contract_reference"])
    if entry["valid_from"]:
        wanted["valid_from"] = midnight(entry["valid_from"])
    if entry["valid_to"] or (wanted and "valid_to" in entry.row.values):
        wanted["valid_to"] = entry["valid_to"] and end_of_day(entry["valid_to"])
    if not wanted and not entry.end_user_id:
        return None
    if context.actor.role is not Role.SP:
        raise Refusal(_("Only a provider can import contracts."))
    if known := _contract_meant(context.holdings, entry, wanted):
        return _differences(known, wanted)
    if not entry.end_user_id:
        raise Refusal(_("A new contract needs its end user."), field="end_user_id")
    if "valid_from" not in wanted:
        raise Refusal(_("A new contract needs its first day."), field="valid_from")
    parties = {"provider_id": context.actor.party, "end_user_id": entry.end_user_id}
    return Write(wanted | parties | {"unit_id": entry.unit_id})


def _contract_meant(holdings: Holdings, entry: Entry, wanted: dict[str, Any]) -> Contract | None:
    """The one that starts that day; or with no end user given, the one that an export shows."""
    contracts: list[Contract] = holdings.contracts[entry.unit_id]
    for contract in contracts:
        if contract.valid_from == wanted.get("valid_from"):
            return contract if entry.end_user_id in (None, contract.end_user_id) else None
    shown = holdings.contract(entry.unit_id)
    if shown and entry.end_user_id in (None, shown.end_user_id):
        is_same = tidy(shown.contract_reference) == wanted.get("contract_reference")
        return shown if not entry.end_user_id or not wanted or is_same else None
    return None


def _description(context: Context, entry: Entry) -> Write | None:
    if entry.unit is None or entry.is_created:
        return None
    is_provider = context.actor.role is Role.SP
    # The operator's columns in a provider's export, and the reverse, are there to be read.
    ours = [key for key in UNIT_FIELDS if key != "status" and key in entry.row.values]
    ours = [key for key in ours if not (is_provider and key in _OPERATORS_OWN)]
    wanted = _filled(entry, ours)
    # A row with no name is about the contract or the validation, and clears nothing else.
    describes = bool(entry["name"])
    for key in _NULLABLE.intersection(ours) - wanted.keys():
        is_operators = key.startswith("grid_")
        if (is_operators and not is_provider) or (describes and not is_operators):
            wanted[key] = None
    write = _differences(entry.unit, wanted)
    if write and (decision := write.values.get("grid_validation_status")):
        write.values = {**write.values, **validation_time(decision, context.holdings.now)}
    return write


def _equipment(context: Context, entry: Entry) -> Write | None:
    known = context.holdings.resource(entry.unit_id)
    if not entry["resource"]:
        if entry["details"] and not (known and tidy(known.details or "") == entry["details"]):
            raise Refusal(_("Name the equipment that these details describe."))
        return None
    wanted = {"name": entry["resource"]}
    wanted |= {"details": entry["details"]} if "details" in entry.row.values else {}
    return _differences(known, wanted) if known else Write(wanted | {"unit_id": entry.unit_id})


def _status(context: Context, entry: Entry) -> Write | None:
    stored = entry.unit.status if entry.unit else Status.NEW
    return (
        Write({"status": entry["status"]}, entry.unit_id)
        if entry["status"] not in (None, stored)
        else None
    )


def _membership(context: Context, entry: Entry) -> Write | None:
    if not entry["group"]:
        return None
    group_ids = context.groups.get(entry["group"].casefold(), [])
    if any(row.group_id in group_ids for row in context.holdings.memberships[entry.unit_id]):
        return None
    if len(group_ids) != 1:
        raise Refusal(
            _("Several of your groups have this name.")
            if group_ids
            else _("You have no group with this name.")
        )
    today = days_after(context.holdings.now, 0)
    contract = context.holdings.contract(entry.unit_id)
    days: dict[str, Any] = {"valid_from": today}
    if contract and contract.period.end > today:
        days = {"valid_from": max(today, contract.period.start), "valid_to": contract.valid_to}
    return Write(days | {"unit_id": entry.unit_id, "group_id": group_ids[0]})


STEPS = [
    Step(ControllableUnit, _new_unit, columns={"point_id": "accounting_point"}),
    Step(Contract, _contract, "contract_reference", {"end_user_id": "end_user"}),
    Step(ControllableUnit, _description),
    Step(TechnicalResource, _equipment, "resource", {"name": "resource"}),
    Step(ControllableUnit, _status, "status"),
    Step(Membership, _membership, "group", {"valid_from": "group", "valid_to": "group"}),
]
