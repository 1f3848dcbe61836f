"""Which cells of a row count, and which records they are about.

In an exported row, only the cells that the person changed count. In any other row the filled ones
do. A row is compared only with what the actor saw before the import.
"""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import CREATE, UPDATE, Role, rights
from flexreg.days import midnight
from flexreg.exchange.portfolio import unmarked
from flexreg.exchange.portfolio.columns import (
    CONTRACT_CELLS,
    EQUIPMENT_CELLS,
    ERASABLE,
    MARK,
    UNIT_FIELDS,
    VALIDATION,
)
from flexreg.exchange.portfolio.context import Context
from flexreg.exchange.portfolio.entries import Entry
from flexreg.exchange.portfolio.holdings import contract_cells, equipment_cells
from flexreg.exchange.portfolio.marks import Mark, as_text
from flexreg.exchange.portfolio.wording import quoted
from flexreg.exchange.tables import protect, unprotect
from flexreg.models import Contract, ControllableUnit, TechnicalResource

_CELLS = [*UNIT_FIELDS, *EQUIPMENT_CELLS, *CONTRACT_CELLS, "group"]


def merge(context: Context, entries: list[Entry]) -> None:
    """Fill in what each entry wants, or refuse it."""
    old = [entry for entry in entries if entry.unit and unmarked.is_unmarked_export(entry)]
    never_empty = unmarked.never_empty(context.actor, old)
    for entry in entries:
        if entry.unit:
            _Merger(context, entry, never_empty.get(entry.unit_id)).merge()
        else:
            cells = _cells(entry, Mark.read(entry[MARK.key]), {})
            entry.wanted = {key: cell for key, cell in cells.items() if cell is not None}
            _drop_validation(context, entry)


def _cells(entry: Entry, mark: Mark | None, stored: dict[str, Any]) -> dict[str, Any]:
    cells = {key: entry.row.values[key] for key in _CELLS if key in entry.row.values}
    if mark is None:
        return cells
    return {key: _as_exported(key, cell, mark, stored.get(key)) for key, cell in cells.items()}


def _as_exported(key: str, cell: Any, mark: Mark, stored: Any) -> Any:
    """Undo what saving in another format does to a text that nobody has touched."""
    if not isinstance(cell, str) or mark.had(key, cell):
        return cell
    # A CSV's guarding apostrophe stays in a workbook, and a workbook's text has none in a CSV.
    forms = [unprotect(cell), protect(cell)]
    if "?" in cell and (text := as_text(stored)) and len(text) == len(cell):
        # A narrow encoding has a question mark for each letter that it lacks.
        pairs = zip(cell, text, strict=True)
        is_same = all(ours == its or (ours == "?" and not its.isascii()) for ours, its in pairs)
        forms += [text] if is_same else []
    return next((form for form in forms if mark.had(key, form)), cell)


def _drop_validation(context: Context, entry: Entry) -> None:
    """An exported row that is copied for a new unit brings the old unit's validation along."""
    is_copy = entry.wanted.pop("grid_validation_status", None) is not None
    entry.wanted.pop("grid_validation_notes", None)
    if not (node := entry.wanted.get("grid_node_id")):
        return
    mark = Mark.read(entry[MARK.key])
    if mark.had("grid_node_id", node) if mark else is_copy:
        del entry.wanted["grid_node_id"]
        sentence = _(
            "This row is a copy of an exported one, so the new unit does not get its grid node. "
            "The system operator sets one."
        )
        context.cautions.warn(entry, "grid_node_id", sentence)


class _Merger:
    """One row about a unit that the actor sees."""

    def __init__(self, context: Context, entry: Entry, never_empty: set[str] | None) -> None:
        self.context, self.entry, self.holdings = context, entry, context.holdings
        self.is_provider = context.actor.role is Role.SP
        self.stored = self.holdings.cells(entry.unit, context.group_names)
        entry.before = dict(self.stored)
        # The empty cells that leave a stored value as it is.
        self.kept: list[str] = []
        self.never_empty = never_empty
        found = Mark.read(entry[MARK.key]) if never_empty is None else Mark.of(self.stored)
        self.cells = _cells(entry, found, self.stored)
        self.mark = found if found and found.had("uuid", entry.unit.business_id) else None
        self.is_copy = (
            not (self.mark or entry["uuid"])
            and bool(entry[MARK.key] or unmarked.has_exported_columns(entry))
            and rights(ControllableUnit).allows(context.actor.role, CREATE)
        )

    def merge(self) -> None:
        entry = self.entry
        if self.is_copy:
            # As when it made this unit, the first time that the file was imported.
            for column in VALIDATION:
                self.cells.pop(column.key, None)
        elif entry[MARK.key] and not self.mark:
            self._refuse_unless_same()
            return
        role = self.context.actor.role
        ours = rights(ControllableUnit).writable(role, UPDATE)
        self._take([key for key in UNIT_FIELDS if key in ours], self.mark)
        self._pass_over([key for key in UNIT_FIELDS if key not in ours])
        if rights(TechnicalResource).allows(role, UPDATE):
            self._equipment()
        else:
            self._pass_over(EQUIPMENT_CELLS)
        self._contract()
        self._group()
        self._warn_of_lacking_mark()

    def _refuse_unless_same(self) -> None:
        """Without its mark, nobody can tell the person's changes from other people's."""
        cells = _cells(self.entry, Mark.of(self.stored), self.stored)
        if self.entry.end_user_id or any(self._differs(key, cells[key]) for key in cells):
            sentence = _(
                "This mark has been changed, or belongs to another row. If you sorted only some "
                "columns, export again. Or clear the mark, and every filled cell is stored."
            )
            self.entry.refuse(MARK.key, sentence)

    def _differs(self, key: str, cell: Any) -> bool:
        return as_text(cell) != as_text(self.entry.before.get(key))

    def _is_edited(self, key: str, mark: Mark | None) -> bool:
        if key not in self.cells:
            return False
        cell = self.cells[key]
        is_filled = cell is not None or key in self.entry.row.stated_empty
        if not is_filled and self.never_empty is not None and key not in self.never_empty:
            return False
        return not mark.had(key, cell) if mark else is_filled

    def _take(self, keys: Iterable[str], mark: Mark | None) -> None:
        """Compare each cell with what was exported, and with what is stored now."""
        entry = self.entry
        for key in (key for key in keys if key in self.cells):
            cell, stored = self.cells[key], entry.before.get(key)
            if not self._differs(key, cell):
                if cell is not None and self._is_edited(key, mark):
                    entry.wanted[key] = cell
            elif cell is None and not self._is_edited(key, mark) and not self._is_stale(key, mark):
                self.kept.append(key)
            elif mark and self._is_stale(key, mark):
                if self._is_edited(key, mark):
                    self._conflict(key)
                else:
                    self._warn_of_later_change(key, stored)
            elif cell is None and key not in ERASABLE:
                entry.refuse(key, _cannot_be_cleared(key))
            else:
                entry.wanted[key] = cell

    def _is_stale(self, key: str, mark: Mark | None) -> bool:
        return mark is not None and not mark.had(key, self.entry.before.get(key))

    def _pass_over(self, keys: Iterable[str]) -> None:
        """The operator's columns in a provider's export, and the reverse, are there to be read."""
        for key in keys:
            if key not in self.cells or not self._differs(key, self.cells[key]):
                continue
            stored = self.entry.before.get(key)
            if self._is_edited(key, self.mark):
                sentence = _("Your party cannot change this, so it is ignored. It stays %(now)s.")
                self.context.cautions.warn(self.entry, key, sentence, now=quoted(key, stored))
            elif self._is_stale(key, self.mark):
                self._warn_of_later_change(key, stored)

    def _conflict(self, key: str) -> None:
        sentence = _(
            "A conflict: you changed this to %(yours)s, but since the export it has been changed "
            "to %(now)s in the register. Export again, and make your change there."
        )
        words = {"yours": self.cells[key], "now": self.entry.before.get(key)}
        self.entry.refuse(key, sentence % {name: quoted(key, words[name]) for name in words})

    def _warn_of_later_change(self, key: str, stored: Any) -> None:
        sentence = _("This has been changed to %(now)s since the export, and stays so.")
        self.context.cautions.warn(self.entry, key, sentence, now=quoted(key, stored))

    def _warn_of_lacking_mark(self) -> None:
        entry, warn = self.entry, self.context.cautions.warn
        if self.kept:
            sentence = _(
                "These cells are empty, and the stored values are kept: %(names)s. "
                "To erase a value, clear its cell in a new export."
            )
            warn(entry, None, sentence, names=", ".join(map(entry.heading, self.kept)))
        is_export = self.never_empty is not None or (not self.mark and MARK.key in entry.row.values)
        if is_export and any(self._differs(key, cell) for key, cell in entry.wanted.items()):
            sentence = _(
                "This row has no export mark, so it may undo what others have changed since the "
                "export. Check its changes."
            )
            warn(entry, None, sentence)

    def _exported(self, slot: str, rows: list[Any], shown: Any) -> Any:
        """The record that the row showed, which may be gone, or no longer the first."""
        if self.mark is None or self.mark.had(slot, None):
            return shown
        return next((row for row in rows if self.mark.had(slot, row.id)), None)

    def _is_gone(self, slot: str, record: Any) -> bool:
        return record is None and self.mark is not None and not self.mark.had(slot, None)

    def _is_about(self, keys: list[str], cells: dict[str, Any]) -> None:
        self.entry.before |= dict.fromkeys(keys) | cells

    def _take_of_gone(self, keys: list[str], sentence: str) -> None:
        edited = [key for key in keys if self._is_edited(key, self.mark) and self.cells[key]]
        if edited:
            self.entry.refuse(edited[0], sentence)
        elif self.cells.get(keys[0]) and self.is_provider:
            self._warn_of_later_change(keys[0], None)

    def _equipment(self) -> None:
        entry, name = self.entry, self.cells.get("resource")
        resources = self.holdings.resources[entry.unit_id]
        named = (row for row in resources if not self.mark and as_text(row.name) == name)
        shown = next(named, self.holdings.resource(entry.unit_id))
        entry.resource = self._exported("resource_id", resources, shown)
        self._is_about(EQUIPMENT_CELLS, equipment_cells(entry.resource))
        if self._is_gone("resource_id", entry.resource):
            sentence = _("A conflict: this equipment has been removed since the export.")
            self._take_of_gone(EQUIPMENT_CELLS, sentence)
            return
        self._take(EQUIPMENT_CELLS, self.mark)
        details = entry.wanted.get("details")
        if details and not (name or self.mark) and self._differs("details", details):
            entry.refuse("resource", _("Name the equipment that these details describe."))

    def _contract(self) -> None:
        entry, contracts = self.entry, self.holdings.contracts[self.entry.unit_id]
        shown = self._exported("contract_id", contracts, self.holdings.contract(entry.unit_id))
        entry.contract = self._contract_meant(contracts, shown)
        self._is_about(CONTRACT_CELLS, contract_cells(entry.contract))
        if entry.contract:
            self._take(CONTRACT_CELLS, self.mark if entry.contract == shown else None)
        elif self.is_provider and self._is_gone("contract_id", shown) and not entry.end_user_id:
            sentence = _(
                "A conflict: this contract has been withdrawn since the export, or is not yours. "
                "For a new one, fill in the end user."
            )
            self._take_of_gone(CONTRACT_CELLS, sentence)
        elif entry.end_user_id or any(self._is_edited(key, self.mark) for key in CONTRACT_CELLS):
            self._take(CONTRACT_CELLS, None)
            if shown:
                self._follow(shown)

    def _contract_meant(self, contracts: list[Contract], shown: Contract | None) -> Contract | None:
        """The one that starts on the row's first day, or else the one shown. None is a new one."""
        end_user_id, reference = self.entry.end_user_id, self.cells.get("contract_reference")
        day = self.cells["valid_from"] if self._is_edited("valid_from", self.mark) else None
        first = day and midnight(day)
        meant = next((each for each in contracts if each.valid_from == first), shown)
        if meant is None or end_user_id not in (None, meant.end_user_id):
            return None
        if not first:
            is_renamed = reference not in (None, as_text(meant.contract_reference))
            return None if end_user_id and is_renamed and not self.mark else meant
        if meant.valid_from == first:
            return meant
        is_after_it = meant.period.start <= self.holdings.now and meant.period.end <= first
        is_another = end_user_id and reference != as_text(meant.contract_reference)
        return None if is_after_it or is_another else meant

    def _follow(self, earlier: Contract) -> None:
        """A new contract, in a row that had an earlier one. Its reference tells its customer."""
        entry, old = self.entry, contract_cells(earlier)
        if entry.wanted.get("contract_reference") == as_text(earlier.contract_reference):
            entry.end_user_id = entry.end_user_id or earlier.end_user_id
        first, last = entry.wanted.get("valid_from"), entry.wanted.get("valid_to")
        if first and last and last == old["valid_to"] and last < first:
            sentence = _(
                "This is the last day of the earlier contract. Clear it, or give the new one's."
            )
            entry.refuse("valid_to", sentence)

    def _group(self) -> None:
        if "group" not in self.cells:
            return
        entry, name, mark = self.entry, self.cells["group"], self.mark
        memberships = self.holdings.memberships[entry.unit_id]
        named = self.context.memberships_in(name, entry.unit_id)
        if not self._is_edited("group", mark):
            if self.is_provider and not named and self._differs("group", name):
                if self._is_stale("group", mark):
                    self._warn_of_later_change("group", entry.before.get("group"))
                else:
                    self.kept.append("group")
            return
        old = [row for row in memberships if mark and mark.had("group_id", row.group_id)]
        if name and not (named or old) and self.is_provider and self._is_stale("group_id", mark):
            self._conflict("group")
            return
        entry.wanted["group"] = name
        entry.leaving = [row for row in old if row not in named]
        others = [row.group_id for row in memberships if row not in (*old, *named)]
        if others and (entry.leaving or not named):
            names = sorted({self.context.group_names.get(each, "") for each in others})
            sentence = _(
                "The unit stays in %(names)s. To take it out of a group, change or clear that "
                "group's name in a new export."
            )
            self.context.cautions.warn(entry, "group", sentence, names=", ".join(names))


def _cannot_be_cleared(key: str) -> str:
    if key == "resource":
        return _(
            "An import does not remove equipment. Put the name back, and remove the equipment on "
            "the unit's page."
        )
    if key in CONTRACT_CELLS:
        return _(
            "Clearing this does not end the contract. Put it back and fill in the last day, or "
            "withdraw the contract on its page."
        )
    return _("A unit must have this. Put the value back, or write another.")
