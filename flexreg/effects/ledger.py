"""The records that a watched write has changed, each as it was and as it is."""

from collections import namedtuple
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django.db.models import Model

from flexreg import models
from flexreg.access import CREATE, DELETE, Actor, Role
from flexreg.access.facts import unit_id_of
from flexreg.actions.change import Change
from flexreg.effects.notebook import Notebook
from flexreg.effects.view import View
from flexreg.models import ControllableUnit, Record

# All that is kept of a row, since an import may write hundreds of thousands.
_KEPT: dict[type[Model], str] = {
    models.ControllableUnit: "status grid_validation_status validated_at",
    models.TechnicalResource: "unit_id",
    models.Contract: "unit_id provider_id contract_reference period",
    models.UnitSuspension: "unit_id operator_id",
    models.Group: "status",
    models.Membership: "unit_id group_id period",
    models.Grant: "shared_group_id party_id",
    models.ProviderApplication: "provider_id operator_id product_type_ids status in_force",
    models.ProviderSuspension: "provider_id operator_id product_type_ids",
    models.Prequalification: "group_id operator_id in_force",
    models.GridSuspension: "group_id operator_id",
    models.GroupApplication: "group_id operator_id product_type_ids in_force",
    models.GroupSuspension: "group_id operator_id product_type_ids",
    models.Party: "type status",
    models.PartyMembership: "party_id entity_id scopes",
    models.Client: "name client_id scopes",
    models.AreaZone: "area_id price_area period",
    models.AreaOperator: "area_id operator_id period",
    models.BalanceResponsibility: "area_id supplier_id balance_party_id energy_direction period",
    models.PointArea: "point_id area_id period",
    models.PointEndUser: "point_id end_user_id period",
    models.PointSupplier: "point_id supplier_id period",
}
_SHAPES: dict[type[Model], Any] = {
    model: namedtuple("Kept", names) for model, names in _KEPT.items()
}


@dataclass(frozen=True, slots=True)
class Entry:
    """One record. `was` is None if it is new, and `now` if it is deleted."""

    id: int
    was: Any
    now: Any
    # Its `recorded_at` before the write.
    version: datetime | None
    # Whether the reader could read that version. `Ledger.created` judges new records.
    is_readable: bool
    is_side_effect: bool
    # Whether the reader asked for all of this itself, and the record is its own.
    is_own: bool
    # The fields whose last change nobody asked for.
    unasked: tuple[str, ...] = ()
    # Those that the last step was given, also if they had the value already.
    given: tuple[str, ...] = ()


class Ledger:
    def __init__(self, reader: Actor) -> None:
        self.reader = reader
        self.notebook = Notebook()
        self.view = View(reader, self.notebook)

    def is_new(self, model: type[Model], row_id: int | None) -> bool:
        return row_id in self.notebook.page("new", model)

    def is_of_new_unit(self, row: Model) -> bool:
        """Nobody had anything on it, so nobody can lose anything."""
        return self.is_new(ControllableUnit, unit_id_of(row))

    def look_before(self, model: type[Model], changes: Sequence[Change[Any]]) -> None:
        followed = [
            change
            for change in changes
            if (change.before or model in _KEPT) and not self.is_of_new_unit(change.row)
        ]
        self.view.look_before(model, followed)

    def record(self, asked: Sequence[Change[Any]], stored: Sequence[Change[Any]]) -> None:
        counts = self.notebook.page("writes")
        counts[len(counts)] = len(stored)
        asked_for = set(map(id, asked))
        for change in stored:
            self._enter(change, is_asked=id(change) in asked_for)

    def _enter(self, change: Change[Any], *, is_asked: bool) -> None:
        row, model = change.row, type(change.row)
        if change.operation is CREATE:
            self.notebook.page("new", model)[row.pk] = self._parent(row) if is_asked else None
        is_followed = model in _KEPT or (isinstance(row, Record) and change.before)
        if not is_followed or self.is_of_new_unit(row):
            return
        was = _kept(change.before)
        now = None if change.operation is DELETE else _kept(row)
        version = change.before.recorded_at if change.before else None
        # Only FISO may write what is not its own.
        is_by_reader = change.actor.identity_id == self.reader.identity_id
        given = tuple(name for name in (was._fields if was else ()) if name in change.given)
        steps = self.notebook.page("steps", model)
        steps[len(steps)] = Entry(
            row.pk,
            was,
            now,
            version,
            is_readable=version is not None and self.view.version(model, row.pk) == version,
            is_side_effect=not is_asked,
            is_own=is_asked and is_by_reader and self.reader.role is not Role.FISO,
            unasked=tuple(name for name in _differences(was, now) if name not in given),
            given=given,
        )

    def _parent(self, row: Model) -> int:
        for field in row._meta.fields:
            if isinstance(field.related_model, type):
                parent_id = getattr(row, field.attname)
                return 0 if self.is_new(field.related_model, parent_id) else parent_id or 0
        return 0

    @property
    def writes(self) -> int:
        return sum(self.notebook.page("writes").values())

    def entries(self, model: type[Model]) -> list[Entry]:
        """One for each record, however often it was written, in the order of their ids."""
        entries: dict[int, Entry] = {}
        for step in self.notebook.page("steps", model).values():
            entries[step.id] = _joined(entries[step.id], step) if step.id in entries else step
        return [entries[row_id] for row_id in sorted(entries)]

    def stored(self, model: type[Model]) -> list[Entry]:
        """Those that were there before, and are changed or deleted."""
        return [entry for entry in self.entries(model) if not self.is_new(model, entry.id)]

    def updated(self, model: type[Model]) -> list[Entry]:
        return [entry for entry in self.stored(model) if entry.now]

    def created(self, model: type[Model]) -> list[Entry]:
        """A new record has no before, so these are readable if they are so now."""
        entries = [entry for entry in self.entries(model) if entry.now and not entry.was]
        readable = self.view.reads_now(model, [entry.id for entry in entries])
        return [replace(entry, is_readable=entry.id in readable) for entry in entries]

    def versions(self) -> dict[type[Model], dict[int, datetime]]:
        found = {
            model: {
                entry.id: entry.version
                for entry in self.stored(model)
                if entry.is_readable and entry.version
            }
            for model, _steps in self.notebook.pages("steps")
        }
        return {model: versions for model, versions in found.items() if versions}

    def additions(self) -> dict[type[Model], list[int]]:
        found = {
            model: sorted(parent for parent in page.values() if parent is not None)
            for model, page in self.notebook.pages("new")
        }
        return {model: parents for model, parents in found.items() if parents}


def _kept(row: Model | None) -> Any:
    shape = _SHAPES.get(type(row)) if row else None
    return shape._make(getattr(row, name) for name in shape._fields) if shape else None


def _differences(was: Any, now: Any) -> Iterator[str]:
    if was and now:
        yield from (name for name in was._fields if getattr(was, name) != getattr(now, name))


def _joined(first: Entry, then: Entry) -> Entry:
    return replace(
        first,
        now=then.now,
        is_side_effect=first.is_side_effect or then.is_side_effect,
        is_own=first.is_own and then.is_own,
        unasked=(*(name for name in first.unasked if name not in then.given), *then.unasked),
    )
