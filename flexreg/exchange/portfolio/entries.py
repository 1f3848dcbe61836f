"""A row on its way in: which unit it is about, and what has become of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import Actor, visible
from flexreg.actions.lookups import EndUserMatcher
from flexreg.exchange.portfolio.columns import COLUMNS, CONTRACT, IDENTITY, MARK
from flexreg.exchange.sheets.report import Incoming
from flexreg.models import (
    AccountingPoint,
    Contract,
    ControllableUnit,
    Membership,
    TechnicalResource,
)
from flexreg.models.derived import id_among
from flexreg.reading.texts import tidy
from flexreg.refusals import Refusal

_SWITCH_COLUMNS = {column.key for column in (*IDENTITY, *CONTRACT, MARK)}


@dataclass
class Entry(Incoming):
    columns = COLUMNS

    point_id: int | None = None
    end_user_id: int | None = None
    # As the actor sees it. None until it is created, and for a unit that it is taking over.
    unit: Any = None
    unit_id: int = 0
    # A provider's row about a unit that is not its own to describe.
    is_only_switch: bool = False
    # A free unit that the row takes back, and whose present values the provider has not seen.
    is_regained: bool = False

    # The cells that count, where None erases, and what the actor saw in their place.
    wanted: dict[str, Any] = field(default_factory=dict)
    before: dict[str, Any] = field(default_factory=dict)
    # The records that those cells are about, as they were. None if the row would make one.
    resource: TechnicalResource | None = None
    contract: Contract | None = None
    leaving: Sequence[Membership] = ()

    # What has been stored.
    new_contract: Contract | None = None
    joined: Membership | None = None
    left_at: datetime | None = None


@dataclass
class Identifier:
    """Finds each row's unit, and remembers them, so that no unit gets two rows."""

    actor: Actor
    _first_rows: dict[Any, int] = field(default_factory=dict)

    def identify(self, entries: Sequence[Entry]) -> None:
        def given(key: str) -> set[Any]:
            return {entry[key] for entry in entries} - {None}

        units = visible(self.actor, ControllableUnit)
        points = visible(self.actor, AccountingPoint).filter(
            business_id__in=given("accounting_point")
        )
        point_ids = dict(points.values_list("business_id", "id"))
        by_uuid = {unit.business_id: unit for unit in units.filter(business_id__in=given("uuid"))}
        nameless = {
            point_ids.get(entry["accounting_point"]) for entry in entries if not entry["uuid"]
        }
        by_name: dict[Any, list[ControllableUnit]] = {}
        # A unit never changes its point. By ids, or all that a large provider sees would be read.
        there = ControllableUnit.objects.filter(point_id__in=nameless - {None}).values("id")
        for unit in units.filter(id_among(there)) if nameless - {None} else ():
            # An earlier row's contract may have brought a rival's name for it into view.
            if unit.id not in self._first_rows:
                by_name.setdefault(likeness(unit.point_id, unit.name), []).append(unit)
        matcher = EndUserMatcher(
            self.actor,
            point_ids.values() if given("end_user") else (),
            given("uuid") - by_uuid.keys(),
        )
        for entry in entries:
            try:
                entry.point_id = point_ids.get(entry["accounting_point"])
                if entry["accounting_point"] and entry.point_id is None:
                    raise Refusal(
                        _("There is no accounting point with this id."), field="accounting_point"
                    )
                self._find_unit(entry, by_uuid, by_name)
                if entry["end_user"]:
                    _match_end_user(entry, matcher)
                self._claim(entry)
            except Refusal as refusal:
                entry.refuse(refusal.field or "end_user", refusal.sentence, refusal.rule)

    def _find_unit(
        self, entry: Entry, by_uuid: dict[str, Any], by_name: dict[Any, list[Any]]
    ) -> None:
        if entry["uuid"]:
            entry.unit = by_uuid.get(entry["uuid"])
        elif entry.point_id and entry["name"]:
            # So that a file which is uploaded twice finds the units that it made the first time.
            entry.unit, *others = by_name.get(likeness(entry.point_id, entry["name"]), [None])
            if others:
                sentence = _("Several units at this point have this name. Give the UUID.")
                raise Refusal(sentence, field="uuid")
        else:
            sentence = _("A row needs a unit's UUID, or an accounting point and a name.")
            raise Refusal(sentence, field="name" if entry.point_id else "accounting_point")

        if entry.unit:
            entry.unit_id = entry.unit.id
            if entry.point_id not in (None, entry.unit.point_id):
                sentence = _("This unit is at another accounting point.")
                advice = _("If the row is a copy for a new unit, clear its UUID.")
                raise Refusal(f"{sentence} {advice}", field="accounting_point")
        elif entry["uuid"]:
            filled = {key for key, value in entry.row.values.items() if value is not None}
            if not entry["end_user"] or filled - _SWITCH_COLUMNS:
                raise Refusal(
                    _(
                        "You have no unit with this UUID. To take one over, fill in only its "
                        "UUID, accounting point, end user, contract and group."
                    ),
                    field="uuid",
                )

    def _claim(self, entry: Entry) -> None:
        """By id and by name, so that a later batch need not look at the unit again."""
        keys: list[object] = [entry.unit_id] if entry.unit_id else []
        keys += [] if entry["uuid"] else [likeness(entry.point_id, entry["name"])]
        for key in keys:
            first = self._first_rows.setdefault(key, entry.row.number)
            if first != entry.row.number:
                sentence = _(
                    "Row %(row)d is about the same unit. Give each unit one row and its own name."
                )
                raise Refusal(sentence % {"row": first}, field="uuid" if entry["uuid"] else "name")
        if entry.unit:
            known_as = likeness(entry.unit.point_id, entry.unit.name)
            self._first_rows.setdefault(known_as, entry.row.number)


def likeness(point_id: int | None, name: str) -> tuple[int | None, str]:
    return point_id, tidy(name).casefold()


def _match_end_user(entry: Entry, matcher: EndUserMatcher) -> None:
    if entry.point_id is None:
        raise Refusal(_("Give the accounting point with the end user."), field="accounting_point")
    entry.end_user_id = matcher.end_user(entry.point_id, entry["end_user"])
    if entry["uuid"] and not entry.unit:
        entry.unit_id = matcher.unit(entry.point_id, entry["uuid"])
