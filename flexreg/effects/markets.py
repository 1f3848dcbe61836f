"""The markets that a group was ready for, and no longer is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from flexreg import models, projections
from flexreg.access import UPDATE
from flexreg.access.facts import group_id_of, unit_id_of
from flexreg.actions.change import Change
from flexreg.days import Period, days_after
from flexreg.effects.ledger import Ledger
from flexreg.effects.lines import HIDDEN, Line, Products, group, party
from flexreg.effects.members import note_members
from flexreg.effects.notebook import fill
from flexreg.models import ControllableUnit, Group, Membership, Prequalification
from flexreg.models.record_time import present
from flexreg.reports.readiness import Outlook, may_ask_about, outlooks

# The kinds of record that readiness goes by, each with the fields that it does not look at.
_BEARING: dict[type[Any], tuple[str, ...]] = {
    models.ControllableUnit: ("name", "grid_node_id", "grid_validation_notes"),
    models.Contract: ("contract_reference",),
    models.UnitSuspension: ("reason",),
    models.Group: ("name",),
    models.Membership: (),
    models.Prequalification: (),
    models.GridSuspension: ("reason",),
    models.GroupApplication: ("notes",),
    models.GroupSuspension: ("reason",),
    models.Party: ("name",),
    models.ProviderApplication: (),
    models.ProviderSuspension: ("reason",),
    models.PointArea: (),
    models.PointEndUser: (),
    models.AreaOperator: (),
}


def measure(ledger: Ledger, changes: Sequence[Change[Any]]) -> None:
    """Also before a change that can only help, since a later one may take back what it gave."""

    def ask(group_ids: set[int]) -> dict[int, Outlook]:
        found = outlooks(group_ids)
        ready = {key: outlook for key, outlook in found.items() if any(outlook.ready.values())}
        ledger.view.look_at(Group, ready)
        return ready

    rows = [change.row for change in changes if _bears(change)]
    fill(ledger.notebook.page("outlooks"), _groups_reached(ledger, rows), ask)


def _bears(change: Change[Any]) -> bool:
    ignored = _BEARING.get(type(change.row))
    if ignored is None:
        return False
    return change.operation is not UPDATE or not set(change.changed_fields).issubset(ignored)


def _groups_reached(ledger: Ledger, rows: list[Any]) -> set[int]:
    group_ids, unit_ids, provider_ids = set(), set(), set()
    for row in rows:
        if group_id := group_id_of(row):
            group_ids.add(group_id)
        elif (unit_id := unit_id_of(row)) and not ledger.is_of_new_unit(row):
            unit_ids.add(unit_id)
        elif isinstance(row, models.ProviderApplication | models.ProviderSuspension):
            provider_ids.add(row.provider_id)
        elif isinstance(row, models.Party) and row.id:
            provider_ids.add(row.id)
    group_ids.update(member.group_id for member in note_members(ledger, unit_ids))
    reached = Q(provider_id__in=provider_ids) if provider_ids else Q()
    if in_grid := projections.in_grid(rows):
        members = Membership.objects.filter(unit__in=ControllableUnit.objects.filter(in_grid))
        reached |= Q(id__in=members.values("group_id"))
    if reached:
        group_ids.update(Group.objects.filter(reached).values_list("id", flat=True))
    return group_ids


def readiness_lost(ledger: Ledger) -> Iterator[Line]:
    before = {key: outlook for key, outlook in ledger.notebook.page("outlooks").items() if outlook}
    after = outlooks(before) if before else {}
    awaited = [each.id for outlook in after.values() for each in outlook.verdicts if not each.holds]
    readable = ledger.view.reads_now(Prequalification, awaited)
    for group_id in sorted(before):
        now = after.get(group_id, Outlook({}, []))
        for (operator_id, days), products in _losses(before[group_id], now).items():
            is_seen = ledger.view.version(Group, group_id) is not None
            if not (is_seen and may_ask_about(ledger.reader, operator_id)):
                yield HIDDEN
                continue
            waits_for = [
                party(verdict.operator_id)
                for verdict in now.verdicts
                if verdict.id in readable
                and any(lost.overlaps(counts) for lost in days for counts in verdict.counts)
            ]
            sentence = _(
                "%(group)s is not ready for the market of %(operator)s in %(products)s %(days)s."
            )
            if waits_for:
                sentence += " " + _("It waits for %(awaited)s to prequalify it.")
            words = {"group": group(group_id), "operator": party(operator_id), "days": list(days)}
            yield Line(sentence, words | {"products": Products(products), "awaited": waits_for})


def _losses(was: Outlook, now: Outlook) -> dict[tuple[int, tuple[Period, ...]], list[int]]:
    """Product types, by their operator and the days that are lost."""
    # Midnight may have passed between the two.
    past = Period(days_after(present(), -1), days_after(present(), 0))
    losses = defaultdict(list)
    for market, stretches in sorted(was.ready.items()):
        kept = [past, *now.ready.get(market, ())]
        if lost := tuple(days for stretch in stretches for days in stretch.without(kept)):
            losses[market.operator_id, lost].append(market.product_type_id)
    return losses
