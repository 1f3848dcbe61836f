"""A unit's own page, as it stands or as it was on a day."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django import forms
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.access import CREATE, READ, UPDATE, Actor, Role, may, time_bound, visible
from flexreg.access.facts import Facts
from flexreg.access.policy import policies_for, visible_as_of
from flexreg.actions.asking import objection
from flexreg.actions.clock import TICK
from flexreg.actions.rules.units import SENT_BACK, stays_terminated, suspends_only_active
from flexreg.days import FOREVER, day_of, days_after, midnight
from flexreg.models import (
    Contract,
    ControllableUnit,
    Membership,
    Status,
    TechnicalResource,
    UnitSuspension,
)
from flexreg.models.record_time import present
from flexreg.portal.pages import can, fetch, page
from flexreg.portal.parts.cells import Cell, Links, Reader
from flexreg.portal.parts.fields import DayField
from flexreg.portal.parts.paging import Page, page_of
from flexreg.portal.parts.tables import Column, Table, column, facts, table
from flexreg.portal.units.listing import contract_columns
from flexreg.portal.units.timeline import draw, pieces_of
from flexreg.vocabulary import address_of, history_of, spell_day

FACTS = [
    "point_id",
    "maximum_available_capacity",
    "regulation_direction",
    "minimum_duration",
    "maximum_duration",
    "recovery_duration",
    "ramp_rate",
    "start_date",
    "business_id",
]
VALIDATION = ["grid_validation_status", "grid_validation_notes", "validated_at", "grid_node_id"]


class PastDay(forms.Form):
    on = DayField(required=False)


def crumbs_to(unit: ControllableUnit) -> list[Cell]:
    return [Cell(_("Units"), "/units/"), Cell(unit.name, address_of(unit))]


@page()
def unit_page(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    unit = fetch(actor, ControllableUnit, id)
    picker = PastDay(request.GET)
    day: date | None = picker.cleaned_data["on"] if picker.is_valid() else None
    then = days_after(midnight(day), 1) - TICK if day and day < day_of(present()) else None

    def rows(model: Any, *order: Any, **which: int) -> QuerySet[Any]:
        found = visible(actor, model) if then is None else visible_as_of(actor, model, then)
        return found.filter(**which).order_by(*order)

    context: dict[str, Any] = {
        "title": unit.name,
        "crumbs": crumbs_to(unit)[:1],
        "picker": picker,
        "then": then and spell_day(day_of(then)),
        "yesterday": day_of(days_after(present(), -1)).isoformat(),
    }
    for shown in _records(rows(ControllableUnit, id=id)) if then else [unit]:
        context |= _sections(request.GET, actor, shown, rows, is_now=then is None)
    return render(request, "portal/units/unit.html", context)


def _records(rows: Iterable[Any]) -> list[Any]:
    """A past day's rows are versions."""
    return [getattr(row, "instance", row) for row in rows]


def _sections(
    query: QueryDict, actor: Actor, unit: ControllableUnit, rows: Any, *, is_now: bool
) -> dict[str, Any]:
    known = Facts(present())
    here = address_of(unit)
    may_update = is_now and can(actor, UPDATE, unit, known)
    edits = may_update and actor.role is not Role.SO
    resources = page_of(query, rows(TechnicalResource, "id", unit_id=unit.id), "resources")
    stops = rows(UnitSuspension, "id", unit_id=unit.id)
    suspensions = page_of(query, stops, "suspensions")
    # Withdrawn contracts come on the last pages, so that they cannot crowd out those that hold.
    latest = rows(Contract, F("valid_from").desc(nulls_last=True), "-id", unit_id=unit.id)
    contracts = page_of(query, latest, "contracts", by_age=True)
    contracts.rows.sort(key=lambda row: (row.valid_from or FOREVER, -row.id), reverse=True)
    joined = rows(Membership, "-id", unit_id=unit.id)
    memberships = page_of(query, joined, "groups", by_age=True)
    memberships.rows.reverse()
    has_resources = bool(resources.rows)
    has_stopped = (
        stops.filter(operator_id=actor.party_id).exists()
        if suspensions.pager.is_needed
        else any(row.operator_id == actor.party_id for row in suspensions.rows)
    )
    left_at = time_bound.seen_until(actor, unit.id)

    def resource_links(reader: Reader, resource: TechnicalResource) -> Links:
        changes = [
            Cell(_("Edit"), f"{here}resources/{resource.id}/edit/"),
            Cell(_("Remove"), f"{here}resources/{resource.id}/remove/"),
        ]
        return Links([*(changes if edits else []), Cell(_("History"), history_of(resource))])

    def listed(found: Page, columns: Any) -> Table:
        return table(actor, _records(found.rows), columns, found.pager)

    def section(model: Any, found: Page, columns: Any) -> Any:
        """Nothing for a role that never sees such rows."""
        return listed(found, columns) if policies_for(actor, READ, model) else None

    pages = {Contract: contracts, Membership: memberships}
    whole = {model: found.rows for model, found in pages.items() if not found.pager.is_needed}
    lanes, lane_pager = pieces_of(actor, unit.id, query, whole) if is_now else ([], None)
    adds_contract = is_now and actor.role is Role.SP and may(actor, CREATE, Contract)
    return {
        "title": unit.name,
        "unit": unit,
        "badges": [
            Reader(actor).cell(unit, "status"),
            *([Cell(_("Suspended"), tone="bad")] if suspensions.rows and not left_at else []),
        ],
        "buttons": _buttons(actor, unit, known, edits, has_resources, has_stopped)
        if is_now
        else [],
        "notes": _notes(actor, unit, left_at, may_update, has_resources) if is_now else [],
        "timeline": draw(lanes)[0] if lanes else None,
        "timeline_pager": lane_pager,
        "unit_facts": facts(actor, unit, FACTS),
        "validation": facts(actor, unit, VALIDATION),
        "validation_buttons": [
            Cell(_("Decide"), f"{here}validate/", style="primary"),
            Cell(_("Set grid node"), f"{here}node/"),
        ]
        if may_update and actor.role is not Role.SP
        else [],
        "resources": listed(resources, ["name", "details", Column("", resource_links)]),
        "resource_buttons": [Cell(_("Add"), f"{here}resources/new/")] if edits else [],
        "contracts": section(Contract, contracts, contract_columns(actor)),
        "contract_buttons": [Cell(_("New contract"), "/units/register/")] if adds_contract else [],
        "memberships": section(Membership, memberships, ["group_id", "valid_from", "valid_to"]),
        "membership_buttons": [Cell(_("Add to a group"), f"/groups/add-units/?id={unit.id}")]
        if edits and actor.role is Role.SP
        else [],
        "suspensions": listed(
            suspensions,
            [column("reason", link=True), "operator_id", column("recorded_at", minor=True)],
        ),
    }


def _buttons(
    actor: Actor,
    unit: ControllableUnit,
    known: Facts,
    edits: bool,
    has_resources: bool,
    has_stopped: bool,
) -> list[Cell]:
    here = address_of(unit)
    buttons = []
    if edits and not objection(actor, unit, stays_terminated, to={"status": Status.INACTIVE}):
        if unit.status != Status.ACTIVE and has_resources:
            buttons.append(Cell(_("Activate"), f"{here}status/?status=active", style="primary"))
        else:
            buttons.append(Cell(_("Change status"), f"{here}status/"))
    if edits:
        buttons.append(Cell(_("Edit"), f"{here}edit/"))
    stop = UnitSuspension(unit_id=unit.id, operator_id=actor.party)
    is_stoppable = not objection(actor, stop, suspends_only_active, knowing=[unit])
    if is_stoppable and not has_stopped and can(actor, CREATE, stop, known):
        buttons.append(Cell(_("Suspend"), f"/suspensions/unit/new/?unit={unit.id}", style="danger"))
    return [*buttons, Cell(_("History"), history_of(unit))]


def _notes(
    actor: Actor,
    unit: ControllableUnit,
    left_at: datetime | None,
    may_update: bool,
    has_resources: bool,
) -> list[Cell]:
    """Why the page shows what it does, and why something cannot be done."""
    if left_at:
        sentence = _("You see this unit as it was on %(day)s, your last day with it.")
        return [Cell(sentence % {"day": spell_day(day_of(left_at - TICK))}, tone="quiet")]
    reasons = []
    if actor.role is Role.SP and not may_update and may(actor, UPDATE, ControllableUnit):
        reasons.append(("wait", _("You can change this unit only while your contract holds.")))
    if actor.role is Role.SP and may_update:
        if refusal := objection(actor, unit, stays_terminated, to={"status": Status.INACTIVE}):
            reasons.append(("quiet", refusal.sentence))
        elif unit.status != Status.ACTIVE and not has_resources:
            reasons.append(("wait", _("Add a technical resource before activating the unit.")))
        if unit.grid_validation_status in SENT_BACK:
            sentence = _(
                "The operator has sent this unit back. Read its notes. When you change the "
                "technical information, the unit returns to its queue."
            )
            reasons.append(("warn", sentence))
    if actor.role is Role.SO and may(actor, UPDATE, ControllableUnit):
        stop = UnitSuspension(unit_id=unit.id)
        if not may_update:
            reasons.append(("quiet", _("Another operator connects this unit and validates it.")))
        elif refusal := objection(actor, stop, suspends_only_active, knowing=[unit]):
            reasons.append(("quiet", refusal.sentence))
    return [Cell(sentence, tone=tone) for tone, sentence in reasons]
