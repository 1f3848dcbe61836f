"""Importing a portfolio, all or nothing, through the same actions as single writes."""

from dataclasses import replace
from itertools import islice

from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Actor, Operation, Role, require, visible
from flexreg.access.facts import Facts
from flexreg.actions import Write, lookups, write_many
from flexreg.actions.locks import Space, hold
from flexreg.exchange.portfolio.columns import COLUMNS
from flexreg.exchange.portfolio.context import Context
from flexreg.exchange.portfolio.entries import Entry, Identifier
from flexreg.exchange.portfolio.holdings import Holdings
from flexreg.exchange.portfolio.merging import merge
from flexreg.exchange.portfolio.namesakes import warn_of_namesakes
from flexreg.exchange.portfolio.steps import STEPS, Step
from flexreg.exchange.portfolio.telling import Teller
from flexreg.exchange.sheets.report import Progress, Report, all_or_nothing
from flexreg.exchange.sheets.table import Table, find_table
from flexreg.models import Contract, ControllableUnit, Membership
from flexreg.models.record_time import present
from flexreg.refusals import FORBIDDEN, Refusal

BATCH = 1000


def require_importer(actor: Actor) -> None:
    """A provider in trouble gets in, since a row may shorten a contract."""
    require(replace(actor, party_status=None), UPDATE, ControllableUnit)


def read(actor: Actor, content: bytes) -> list[Table]:
    require_importer(actor)
    return [find_table(content, list(COLUMNS.values()))]


def run(actor: Actor, tables: list[Table], *, dry_run: bool, progress: Progress = int) -> Report:
    (table,) = tables
    identifier, rows = Identifier(actor), iter(table)
    with lookups.telling_end_users(), all_or_nothing(tables, dry_run=dry_run) as report:
        # One at a time for a party, so that a file sent twice at once finds its own units.
        hold(Space.PORTFOLIO, actor.party)
        context = Context(actor)
        teller = Teller(context, report.changes)
        while entries := [Entry(row) for row in islice(rows, BATCH)]:
            identifier.identify(_sound(entries))
            context.holdings = Holdings(
                actor, [entry.unit_id for entry in _sound(entries) if entry.unit]
            )
            merge(context, _sound(entries))
            warn_of_namesakes(context, _sound(entries))
            holders = _holders(actor, _sound(entries))
            for step in STEPS:
                _take(step, context, _sound(entries))
                if step.model is Contract:
                    _look_again(actor, holders, _sound(entries))
            teller.tell(_sound(entries))
            for entry in entries:
                report.count(entry)
            progress(report.rows)
        report.warnings += context.cautions.left_out()
    return report


def _sound(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if not entry.row.problems]


def _holders(actor: Actor, entries: list[Entry]) -> dict[int, int | None]:
    """Who holds each unit that a provider sees and has a row about."""
    units = [entry.unit for entry in entries if entry.unit and actor.role is Role.SP]
    facts = Facts(present(), units)
    return {unit.id: facts.current_provider(unit.id) for unit in units}


def _look_again(actor: Actor, before: dict[int, int | None], entries: list[Entry]) -> None:
    """A provider that takes back a free unit overwrites it as it is, and not as it left it.

    Any other unit that it does not hold is compared with what it saw before the import. A new
    contract shows the present values, and a preview would else confirm a guess at them.
    """
    others = [each for each in entries if before.get(each.unit_id, actor.party) != actor.party]
    free = [each for each in others if each.is_changed and before[each.unit_id] is None]
    after = _holders(actor, free)
    for entry in others:
        entry.is_only_switch = after.get(entry.unit_id) != actor.party
    regained = {each.unit_id: each for each in free if not each.is_only_switch}
    for unit in visible(actor, ControllableUnit).filter(id__in=regained):
        regained[unit.id].unit = unit
    fresh = Holdings(actor, regained)
    for unit_id, entry in regained.items():
        same = (each for each in fresh.resources[unit_id] if each == entry.resource)
        entry.resource, entry.is_regained = next(same, fresh.resource(unit_id)), True


def _take(step: Step, context: Context, entries: list[Entry]) -> None:
    planned: list[tuple[Entry, Write]] = []
    for entry in entries:
        try:
            writes = step.plan(context, entry)
        except Refusal as refusal:
            _blame(step, entry, refusal)
            continue
        if writes and entry.is_only_switch and step.model is not Membership:
            _blame(step, entry, _more_than_a_switch(), next(iter(writes[0].values)))
        else:
            planned += [(entry, write) for write in writes]
    for operation in (CREATE, UPDATE, DELETE):
        writes = [write for _entry, write in planned if _operation(write) is operation]
        try:
            if writes:
                write_many(context.actor, operation, step.model, writes)
        except Refusal as refusal:
            for write in writes:
                write.refusal = refusal
    for entry, write in planned:
        if write.refusal:
            _blame(step, entry, write.refusal, next(iter(write.values), None))
        else:
            _note(context, entry, write)


def _operation(write: Write) -> Operation:
    if write.id is None:
        return CREATE
    return UPDATE if write.values else DELETE


def _more_than_a_switch() -> Refusal:
    """Said without asking the action, whose answer would depend on the unit as it is now."""
    sentence = _(
        "No policy lets you update a unit that you do not hold today. Change only its contract "
        "and group, and leave the other cells as your export has them."
    )
    return Refusal(sentence, status=FORBIDDEN, rule="CU-SP003")


def _note(context: Context, entry: Entry, write: Write) -> None:
    """Keep what later steps plan from in step with what is now stored."""
    entry.is_changed = True
    if isinstance(write.row, ControllableUnit):
        entry.is_created |= write.id is None
        entry.unit, entry.unit_id = write.row, write.row.id
    elif isinstance(write.row, Contract):
        contracts = context.holdings.contracts[entry.unit_id]
        contracts[:] = [write.row, *(other for other in contracts if other.id != write.row.id)]
        entry.new_contract = write.row
    elif isinstance(write.row, Membership) and write.id is None:
        context.holdings.memberships[entry.unit_id].append(write.row)
        entry.joined = write.row


def _blame(step: Step, entry: Entry, refusal: Refusal, first_field: str | None = None) -> None:
    errors = {refusal.field: [refusal.sentence]} if refusal.field else refusal.errors
    for name, sentences in errors.items():
        key = (step.columns or {}).get(name, name)
        entry.refuse(key if key in COLUMNS else step.column, " ".join(sentences), refusal.rule)
    if not errors:
        hint = f" {refusal.hint}" if refusal.status == FORBIDDEN and refusal.hint else ""
        entry.refuse(step.column or first_field, refusal.sentence + hint, refusal.rule)
