"""A case's own page: its facts, where it stands, who must act, and its thread."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Actor, Role, may
from flexreg.models import THREADS, GroupApplication, Party
from flexreg.portal.cases import kinds
from flexreg.portal.cases.changing import change_title, changeable, obstacle_to_change, resubmits
from flexreg.portal.cases.comments import thread_of
from flexreg.portal.cases.deciding import DECIDERS, why_stuck
from flexreg.portal.cases.kinds import SUBJECTS, Kind, crumbs_to, names_in, provider_of
from flexreg.portal.cases.offers import offers_for
from flexreg.portal.header import TRADERS
from flexreg.portal.pages import can, fetch, page
from flexreg.portal.parts.cells import Cell, Reader
from flexreg.portal.parts.tables import Column, facts
from flexreg.vocabulary import LABELS, address_of, history_of

# The suspension that pauses each kind of approval.
PAUSES = {
    kinds.COMPANY_APPLICATION.model: kinds.PROVIDER_SUSPENSION,
    kinds.PREQUALIFICATION.model: kinds.GRID_SUSPENSION,
    kinds.GROUP_APPLICATION.model: kinds.GROUP_SUSPENSION,
}


@page(TRADERS)
def case_page(request: HttpRequest, actor: Actor, kind: Kind, id: int) -> HttpResponse:
    case = fetch(actor, kind.model, id)
    *crumbs, here = crumbs_to(actor, kind, case)
    provider_id = provider_of(actor, case)
    may_update = can(actor, UPDATE, case)
    changes = may_update and bool(changeable(actor, kind))
    obstacle = obstacle_to_change(actor, kind, case) if changes else None

    buttons = _next_steps(actor, kind, case, may_update)
    if changes and not obstacle:
        style = "primary" if resubmits(actor, kind, case) else ""
        buttons.append(Cell(change_title(actor, kind, case), f"{here.href}edit/", style=style))
    standing = _suspension(actor, kind, case) if kind.effect else _progress(actor, kind, case)
    context = standing | {
        "title": here.text,
        "crumbs": crumbs,
        "buttons": [*buttons, Cell(_("History"), history_of(case))],
        "obstacle": obstacle,
        "facts": facts(actor, case, _columns(kind, case, provider_id)),
        "thread": thread_of(request, actor, kind, case) if kind.model in THREADS else None,
    }
    return render(request, "portal/cases/case.html", context)


def _columns(kind: Kind, case: Any, provider_id: int | None) -> list[Column | str]:
    columns: list[Column | str] = [kind.subject_field]
    if kind.subject == "group" and provider_id:
        label = LABELS["provider_id"]
        columns.append(Column(label, lambda reader, row: reader.reference(Party, provider_id)))
    return [
        *columns,
        *kind.having("operator_id", "product_type_ids", "reason"),
        *(stamp for stamp in kind.stamps if getattr(case, stamp)),
        "recorded_at",
    ]


def _next_steps(actor: Actor, kind: Kind, case: Any, may_update: bool) -> list[Cell]:
    here = address_of(case)
    if kind.effect:
        lifts = can(actor, DELETE, case)
        return [Cell(_("Lift"), f"{here}lift/", style="primary")] if lifts else []
    buttons = []
    if may_update and actor.role in DECIDERS:
        buttons.append(Cell(_("Decide"), f"{here}decide/", style="primary"))
    pause, subject_id = PAUSES[kind.model], getattr(case, kind.subject_field)
    if case.in_force and may(actor, CREATE, pause.model):
        subject = Reader(actor).record(SUBJECTS[kind.subject], subject_id)
        if subject and case.operator_id in offers_for(actor, pause, subject):
            href = f"{pause.address}new/?{kind.subject}={subject_id}&operator={case.operator_id}"
            buttons.append(Cell(_("Suspend"), href, style="danger"))
    if case.status == "qualified" and may(actor, CREATE, GroupApplication):
        onward = kinds.GROUP_APPLICATION
        href = f"{onward.address}new/?operator={case.operator_id}"
        buttons.append(Cell(onward.start, href, style="primary"))
    return buttons


def _turn(actor: Actor, party_id: int | None) -> Cell:
    if party_id is None:
        return Cell(_("Nobody"), style="muted")
    return (
        Cell(_("You")) if party_id == actor.party_id else Reader(actor).reference(Party, party_id)
    )


def _suspension(actor: Actor, kind: Kind, case: Any) -> dict[str, Any]:
    return {
        "badges": [Cell(_("Suspended"), tone="bad")],
        "notes": [Cell(kind.effect % names_in(actor, kind, case), tone="warn")],
        "next_step": _("The operator lifts the suspension when its cause is mended."),
        "turn": _turn(actor, case.operator_id),
    }


def _progress(actor: Actor, kind: Kind, case: Any) -> dict[str, Any]:
    meaning = kind.statuses[case.status]
    flow = next(flow for flow in kind.flows if case.status in flow)
    sides = {"operator": case.operator_id, "provider": provider_of(actor, case)}
    notes = []
    if not meaning.stamp and any(getattr(case, stamp) for stamp in kind.stamps):
        notes.append(Cell(_("The earlier approval stays in force meanwhile."), tone="wait"))
    if meaning.turn and (stuck := why_stuck(actor, case)):
        notes.append(Cell(stuck, tone="warn"))
    if actor.role is Role.SO and case.operator_id != actor.party_id:
        notes.append(Cell(_("This is for another operator to decide."), tone="quiet"))
    return {
        "badges": [Reader(actor).cell(case, "status")],
        "notes": notes,
        "flow": [(kind.label(status), status == case.status) for status in flow],
        "next_step": meaning.next_step,
        "turn": _turn(actor, sides.get(meaning.turn or "")),
        "operator_notes": getattr(case, "notes", None),
        "readiness": f"/groups/{case.group_id}/readiness/" if kind.subject == "group" else None,
    }
