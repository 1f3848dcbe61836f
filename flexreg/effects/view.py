"""What the reader could read before the write. Nothing is told that is not found here."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Model, QuerySet

from flexreg import models
from flexreg.access import READ, Actor, Role, visible
from flexreg.access.facts import group_id_of, unit_id_of
from flexreg.access.time_bound import TIME_BOUND
from flexreg.access.upkeep import for_upkeep
from flexreg.actions.change import Change
from flexreg.effects.notebook import Notebook, fill
from flexreg.models import ControllableUnit, Record, TechnicalResource


class View:
    """Each record is looked at once, before the first change that could open it or close it."""

    def __init__(self, reader: Actor, notebook: Notebook) -> None:
        self.reader = reader
        self._notebook = notebook

    def reads_now(self, model: type[Model], ids: Collection[int], **conditions: Any) -> set[int]:
        """Of some records, those that it reads as the register stands now."""
        if not ids:
            # Building an operator's policy is a query in itself.
            return set()
        return set(self._rows(model).filter(id__in=ids, **conditions).values_list("id", flat=True))

    def keeps(self, *timelines: type[Model]) -> bool:
        """Whether it reads the whole of these grid timelines. Others see only clipped rows."""
        return all(for_upkeep(self.reader, READ, each).role is Role.SYSTEM for each in timelines)

    def look_at(self, model: type[Model], ids: Iterable[int | None]) -> None:
        def ask(missing: set[int]) -> dict[int, Any]:
            return _seen(self._rows(model).filter(id__in=missing))

        fill(self._notebook.page("seen", model), ids, ask)

    def version(self, model: type[Model], row_id: int) -> datetime | None:
        seen = self._notebook.page("seen", model).get(row_id)
        return seen[0] if seen else None

    def name(self, model: type[Model], row_id: int) -> str | None:
        seen = self._notebook.page("seen", model).get(row_id)
        return seen[1] if seen else None

    def look_before(self, model: type[Model], changes: Sequence[Change[Any]]) -> None:
        """At the rows that change, and at what they name that the change may open or close."""
        rows = [change.row for change in changes]
        self.look_at(ControllableUnit, map(unit_id_of, rows))
        self.look_at(models.Group, map(group_id_of, rows))
        stored = [change.before for change in changes if change.before]
        if model is models.PartyMembership:
            self.look_at(models.Entity, (row.entity_id for row in stored))
            self.look_at(models.Party, (row.party_id for row in stored))
        if model is models.Contract and self.reader.role in TIME_BOUND:
            self._look_at_equipment(change.row.unit_id for change in changes if change.added_days)
        if model is TechnicalResource:
            opened = self._notebook.page("equipment")
            stored = [row for row in stored if row.unit_id not in opened]
        if issubclass(model, Record):
            self.look_at(model, (row.id for row in stored))

    def _rows(self, model: type[Model]) -> QuerySet[Any]:
        return visible(for_upkeep(self.reader, READ, model), model)

    def _look_at_equipment(self, unit_ids: Iterable[int]) -> None:
        """More days on a unit open its equipment as it now is."""

        def ask(missing: set[int]) -> dict[int, Any]:
            seen = self._notebook.page("seen", TechnicalResource)
            found = _seen(self._rows(TechnicalResource).filter(unit_id__in=missing))
            seen.update({row_id: each for row_id, each in found.items() if row_id not in seen})
            return {}

        fill(self._notebook.page("equipment"), unit_ids, ask)


def _seen(rows: QuerySet[Any]) -> dict[int, Any]:
    label = "business_id" if rows.model is models.AccountingPoint else "name"
    labels = [label] if hasattr(rows.model, label) else []
    return {row[0]: row[1:] for row in rows.values_list("id", "recorded_at", *labels)}
