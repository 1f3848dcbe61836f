"""Listing what each row changes: its fields from and to, and its contract and group in words.

It tells only what the actor saw before the import and what the row says, so a preview shows nothing
of a unit that a contract in it brings into view.
"""

from collections.abc import Iterator
from functools import lru_cache

from django.utils.translation import gettext as _

from flexreg.access import visible
from flexreg.actions.rules.units import SENT_BACK
from flexreg.days import FOREVER, Period, day_of, last_day
from flexreg.exchange.changes import Change, Changes
from flexreg.exchange.portfolio.columns import CONTRACT_CELLS, EQUIPMENT_CELLS, UNIT_FIELDS
from flexreg.exchange.portfolio.context import Context
from flexreg.exchange.portfolio.entries import Entry
from flexreg.exchange.portfolio.marks import as_text
from flexreg.models import Contract, ControllableUnit
from flexreg.vocabulary import number, spell_day

# A field, its value before and after, and a sentence.
Told = tuple[str, str | None, str | None, str]
_DECISION = "grid_validation_status"


class Teller:
    def __init__(self, context: Context, changes: Changes) -> None:
        self._context, self._changes = context, changes
        # Many rows have the same days and sizes, and spelling them is the dearest part of a line.
        self._day = lru_cache(maxsize=1024)(spell_day)
        self._number = lru_cache(maxsize=1024)(number)

    def tell(self, entries: list[Entry]) -> None:
        changed = [entry for entry in entries if entry.is_changed]
        decisions = self._reopened(changed)
        for entry in changed:
            unit = entry.before.get("name") or entry["name"] or entry["uuid"]
            if entry.unit_id in decisions:
                entry.wanted[_DECISION] = decisions[entry.unit_id]
            for told in [self._new_unit(entry)] if entry.is_created else self._updates(entry):
                self._changes.add(Change(entry.row.number, unit, *told))

    def _reopened(self, entries: list[Entry]) -> dict[int, str]:
        """New technical information sends a unit back to its operator, which no cell says."""
        ids = [
            entry.unit_id
            for entry in entries
            if entry.before.get(_DECISION) in SENT_BACK
            and not (entry.is_only_switch or entry.is_regained)
        ]
        if not ids:
            return {}
        units = visible(self._context.actor, ControllableUnit).filter(id__in=ids)
        return dict(units.values_list("id", _DECISION))

    def _new_unit(self, entry: Entry) -> Told:
        words = {
            "capacity": self._number(entry.unit.maximum_available_capacity),
            "point": entry["accounting_point"],
        }
        sentences = [_("A new unit of %(capacity)s kW is registered at %(point)s.") % words]
        sentences += [self._starts(entry.new_contract)] if entry.new_contract else []
        sentences += [self._group(entry)[-1]] if entry.joined else []
        return "", None, None, " ".join(sentences)

    def _updates(self, entry: Entry) -> Iterator[Told]:
        for key in (*UNIT_FIELDS, *EQUIPMENT_CELLS, *CONTRACT_CELLS):
            before, after = as_text(entry.before.get(key)), as_text(entry.wanted.get(key))
            if key in entry.wanted and before != after:
                yield key, before, after, self._about_contract(entry, key)
        if entry.joined or entry.left_at:
            yield self._group(entry)
        if entry.is_regained and entry.wanted.keys() - {*CONTRACT_CELLS, "group"}:
            sentence = _(
                "The unit is compared with what you last saw of it. "
                "Your cells also replace what others have stored there since."
            )
            yield "", None, None, sentence

    def _about_contract(self, entry: Entry, key: str) -> str:
        contract, was = entry.new_contract, entry.contract
        if contract is None or key not in ("valid_from", "valid_to"):
            return ""
        words = {"name": contract.contract_reference}
        if was is None:
            if key == "valid_to":
                return ""
            sentences = [self._starts(contract), *self._displaced(entry, contract)]
            # Said whether or not there is one, since that is not for this provider to know.
            sentences.append(_("It displaces any other provider's contract on those days."))
        elif key == "valid_from":
            words["day"] = self._day(day_of(contract.period.start))
            sentences = [_("Contract %(name)s starts on %(day)s.") % words]
        elif contract.valid_to:
            words["day"] = self._day(last_day(contract.valid_to))
            sentences = [_("Contract %(name)s ends, and its last day is %(day)s.") % words]
        else:
            sentences = [_("Contract %(name)s gets no end.") % words]
        if was and (key == "valid_to" or contract.valid_to == was.valid_to):
            sentences += self._displaced(entry, contract)
        return " ".join(sentences)

    def _starts(self, contract: Contract) -> str:
        sentence = (
            _("The new contract %(name)s starts on %(first)s, and its last day is %(last)s.")
            if contract.valid_to
            else _("The new contract %(name)s starts on %(first)s, and has no end.")
        )
        return sentence % {"name": contract.contract_reference, **self._days(contract.period)}

    def _displaced(self, entry: Entry, contract: Contract) -> list[str]:
        """The provider's own, which the holdings still have as they were."""
        return [
            _("It displaces your contract %(name)s from %(day)s.")
            % {"name": other.contract_reference, "day": self._day(day_of(shared.start))}
            for other in self._context.holdings.contracts[entry.unit_id]
            if other != contract and (shared := other.period & contract.period).start != FOREVER
        ]

    def _group(self, entry: Entry) -> Told:
        names = self._context.group_names
        old = names.get(entry.leaving[0].group_id) if entry.leaving else None
        new = names.get(entry.joined.group_id) if entry.joined else entry.wanted["group"]
        sentences = []
        if entry.left_at:
            words = {"group": old, "day": self._day(day_of(entry.left_at))}
            sentences.append(_("The unit is out of the group %(group)s from %(day)s.") % words)
        if joined := entry.joined:
            sentence = (
                _("The unit is in the group %(group)s from %(first)s to %(last)s.")
                if joined.valid_to
                else _("The unit is in the group %(group)s from %(first)s.")
            )
            sentences.append(sentence % {"group": new, **self._days(joined.period)})
        return "group", old, new, " ".join(sentences)

    def _days(self, period: Period) -> dict[str, str]:
        last = "" if period.end == FOREVER else self._day(last_day(period.end))
        return {"first": self._day(day_of(period.start)), "last": last}
