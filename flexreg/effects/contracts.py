"""The days that contracts lose and get back, and the memberships that stop counting with them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import Role
from flexreg.actions.change import Change
from flexreg.actions.rules.contracts import BOUNDS
from flexreg.actions.rules.groups import uncovered
from flexreg.days import NO_DAYS, Period
from flexreg.effects.ledger import Entry, Ledger
from flexreg.effects.lines import HIDDEN, Line, group, unit, words_of
from flexreg.effects.members import members_of, note_members
from flexreg.models import Contract, Group, Membership


def measure(ledger: Ledger, changes: Sequence[Change[Any]]) -> None:
    moved = [
        change
        for change in changes
        if isinstance(change.row, Contract)
        and change.changed(*BOUNDS)
        and not ledger.is_of_new_unit(change.row)
    ]
    members = note_members(ledger, (change.row.unit_id for change in moved))
    ledger.view.look_at(Membership, (member.id for member in members))
    ledger.view.look_at(Group, (member.group_id for member in members))
    if ledger.reader.role is Role.SP and any(_is_switch(ledger, change) for change in moved):
        ledger.notebook.page("switch").setdefault(True, None)


def _is_switch(ledger: Ledger, change: Change[Contract]) -> bool:
    ours = change.row
    is_new = (change.before is None or change.before.is_withdrawn) and not ours.is_withdrawn
    return (
        is_new
        and ours.provider_id == ledger.reader.party_id
        and any(
            other.provider_id != ours.provider_id and other.period.end > change.now
            for other in change.facts.contracts(ours.unit_id)
        )
    )


def _words(entry: Entry, days: list[Period]) -> dict[str, Any]:
    return words_of(entry.was) | {"reference": entry.was.contract_reference, "days": days}


def days_lost(ledger: Ledger) -> Iterator[Line]:
    for entry in ledger.updated(Contract):
        if lost := entry.was.period.without([entry.now.period]):
            sentence = (
                _("%(provider)s loses all of contract %(reference)s on %(unit)s, %(days)s.")
                if entry.now.period == NO_DAYS
                else _("%(provider)s loses %(unit)s %(days)s (contract %(reference)s).")
            )
            yield Line(sentence, _words(entry, lost), entry.is_readable, entry.is_own)
    if ledger.notebook.page("switch"):
        # Also if no day is taken, or trying first days in turn would find the rival's last.
        yield HIDDEN


def days_given_back(ledger: Ledger) -> Iterator[Line]:
    """Nothing is taken here, so a contract that the reader cannot read leaves no trace."""
    entries = ledger.updated(Contract)
    for entry in entries:
        gained = entry.now.period.without([entry.was.period])
        if gained and entry.is_side_effect and entry.is_readable:
            sentence = _("%(provider)s gets %(unit)s back %(days)s (contract %(reference)s).")
            yield Line(sentence, _words(entry, gained))
    frees_days = any(
        each.is_own and each.was.period.start < each.now.period.start for each in entries
    )
    if ledger.reader.role is Role.SP and frees_days:
        # Said whether or not there is one, since that is not for this provider to know.
        yield Line(
            _("If this contract took days from another provider, they go back, and it is told.")
        )


def memberships_uncovered(ledger: Ledger) -> Iterator[Line]:
    by_unit: dict[int, list[Entry]] = defaultdict(list)
    for entry in ledger.entries(Contract):
        by_unit[entry.now.unit_id].append(entry)
    changed = {entry.id: entry for entry in ledger.entries(Membership)}
    for unit_id in sorted(by_unit):
        for member in members_of(ledger, unit_id):
            days = _kept_days(changed[member.id]) if member.id in changed else member.period
            # Contracts never overlap, so one that is unchanged cannot cover what another loses.
            entries = [
                each for each in by_unit[unit_id] if each.now.provider_id == member.provider_id
            ]
            gaps = uncovered(days, member.provider_id, [each.now for each in entries])
            is_readable = ledger.view.version(Membership, member.id) is not None
            lost = [
                (gap & each.was.period, is_readable and each.is_readable)
                for each in entries
                for gap in gaps
                if each.was and gap.overlaps(each.was.period)
            ]
            if readable := sorted(gap for gap, is_known in lost if is_known):
                yield Line(
                    _("%(unit)s does not count in %(group)s %(days)s, for lack of a contract."),
                    {"unit": unit(unit_id), "group": group(member.group_id), "days": readable},
                )
            if len(readable) < len(lost):
                yield HIDDEN


def _kept_days(membership: Entry) -> Period:
    was, now = membership.was, membership.now
    days: Period = was.period & now.period if was and now else NO_DAYS
    return days
