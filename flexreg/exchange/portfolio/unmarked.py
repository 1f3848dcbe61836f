"""Rows of an export with no marks: an earlier release's, or one whose column has been removed."""

from collections import defaultdict
from typing import Any

from flexreg.access import Actor, Role, visible_history
from flexreg.exchange.portfolio.columns import ERASABLE, MARK, UNIT_FIELDS, exported_for
from flexreg.exchange.portfolio.entries import Entry
from flexreg.exchange.portfolio.marks import as_text
from flexreg.models import Contract, ControllableUnit, TechnicalResource

_EXPORTED = {column.key for column in exported_for(Role.SO)} - {MARK.key}
_ALWAYS_FILLED = {"uuid", "accounting_point", *UNIT_FIELDS} - ERASABLE
_NEEDS = {"details": "resource", "valid_to": "valid_from"}
_HISTORIES: list[tuple[Any, str, list[str]]] = [
    (ControllableUnit, "id", [key for key in UNIT_FIELDS if key in ERASABLE]),
    (TechnicalResource, "unit_id", ["details"]),
    (Contract, "unit_id", ["valid_to"]),
]


def has_exported_columns(entry: Entry) -> bool:
    """No template has them all."""
    return entry.row.values.keys() >= _EXPORTED


def is_unmarked_export(entry: Entry) -> bool:
    cells = entry.row.values
    return (
        MARK.key not in cells
        and has_exported_columns(entry)
        and all(cells[key] is not None for key in _ALWAYS_FILLED)
    )


def never_empty(actor: Actor, entries: list[Entry]) -> dict[int, set[str]]:
    """For each unit, the cells that every export has filled. An empty one has been cleared."""
    unit_ids = [entry.unit_id for entry in entries]
    filled: dict[int, set[str]] = defaultdict(set)
    emptied: dict[int, set[str]] = defaultdict(set)
    for model, unit, keys in _HISTORIES if unit_ids else ():
        versions = visible_history(actor, model).filter(**{f"{unit}__in": unit_ids})
        for unit_id, *values in versions.values_list(unit, *keys).distinct():
            for key, value in zip(keys, values, strict=True):
                (emptied if as_text(value) is None else filled)[unit_id].add(key)
    for entry in entries:
        # The unit may have had no equipment or contract then.
        emptied[entry.unit_id] |= {key for key, needed in _NEEDS.items() if not entry[needed]}
    return {unit_id: filled[unit_id] - emptied[unit_id] for unit_id in unit_ids}
