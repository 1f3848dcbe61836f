"""A group's own page."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Actor, may, visible
from flexreg.actions.asking import objection
from flexreg.actions.rules.units import stays_terminated
from flexreg.days import day_of
from flexreg.models import Grant, Group, Membership, Status
from flexreg.models.groups import shared_group
from flexreg.models.record_time import present
from flexreg.portal.cases import kinds
from flexreg.portal.cases.offers import offers_for
from flexreg.portal.groups.listing import crumbs_to
from flexreg.portal.groups.members import adds_members, of_unit
from flexreg.portal.pages import can, fetch, page
from flexreg.portal.parts.cells import EMPTY, Cell, Links, Reader, plain
from flexreg.portal.parts.charts import charted_days, level_on, steps
from flexreg.portal.parts.paging import Page, page_of, pages_of
from flexreg.portal.parts.tables import Column, Table, column, facts, table
from flexreg.reports import readiness
from flexreg.reports.totals import capacity_over_time, is_live, sizes_today
from flexreg.vocabulary import KINDS, address_of, history_of

NEWEST_MEMBERS = 8


def case_table(actor: Actor, pages: list[Page]) -> Table:
    """Cases of several kinds in one table."""

    def products(reader: Reader, case: Any) -> Cell:
        return reader.cell(case, "product_type_ids") if hasattr(case, "product_type_ids") else EMPTY

    def state(reader: Reader, case: Any) -> Cell:
        is_suspension = hasattr(case, "reason")
        return Cell(_("Suspended"), tone="bad") if is_suspension else reader.cell(case, "status")

    columns: list[Column | str] = [
        Column(_("Case"), lambda reader, case: Cell(KINDS[type(case)], address_of(case))),
        "operator_id",
        Column(_("Products"), products, minor=True),
        Column(_("Status"), state),
    ]
    return table(actor, (case for each in pages for case in each.rows), columns, pages[0].pager)


@page()
def group_page(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    group = fetch(actor, Group, id)
    here, now = address_of(group), present()
    members = visible(actor, Membership).filter(is_live(), group=group)
    size = sizes_today(actor, [group])[group.id]
    levels = capacity_over_time(actor, group, charted_days(day_of(now)))
    today = level_on(levels, day_of(now))
    is_manager = adds_members(actor, group)
    member_columns: list[Column | str] = [
        "unit_id",
        of_unit("maximum_available_capacity", is_number=True),
        of_unit("grid_validation_status", minor=True),
        column("valid_from", minor=True),
    ]
    context = {
        "title": group.name,
        "crumbs": crumbs_to(group)[:1],
        "badges": [Reader(actor).cell(group, "status")],
        "buttons": _buttons(actor, group, size),
        "notes": _notes(group, size) if is_manager else [],
        "figures": [
            (_("Members today"), Cell(plain(size).text, f"{here}members/?state=now")),
            (_("kW up"), plain(round(today.up))),
            (_("kW down"), plain(round(today.down))),
        ],
        "chart": steps(levels, day_of(now)),
        "facts": facts(actor, group, ["provider_id", "bidding_zone", "recorded_at"]),
        "members": table(actor, members.order_by("-id")[:NEWEST_MEMBERS], member_columns),
        "member_buttons": [
            *([Cell(_("Add units"), f"{here}candidates/?fits=yes")] if is_manager else []),
            Cell(_("All members"), f"{here}members/"),
        ],
    }
    if actor.role in readiness.ROLES:
        context |= _cases(request, actor, group)
    if can(actor, DELETE, Grant(**shared_group(id))):
        context |= _sharing(request, actor, group)
    return render(request, "portal/groups/group.html", context)


def _buttons(actor: Actor, group: Group, size: int) -> list[Cell]:
    here = address_of(group)
    buttons = []
    edits = can(actor, UPDATE, group)
    moves = edits and not objection(actor, group, stays_terminated, to={"status": Status.INACTIVE})
    activates = moves and size and group.status != Status.ACTIVE
    if activates:
        buttons.append(Cell(_("Activate"), f"{here}status/?status=active", style="primary"))
    if actor.role in readiness.ROLES:
        style = "primary" if group.status == Status.ACTIVE else ""
        buttons.append(Cell(_("Ready for market"), f"{here}readiness/", style=style))
    if moves and not activates:
        buttons.append(Cell(_("Change status"), f"{here}status/"))
    if edits:
        buttons.append(Cell(_("Rename"), f"{here}edit/"))
    return [*buttons, Cell(_("History"), history_of(group))]


def _notes(group: Group, size: int) -> list[Cell]:
    if group.status == Status.TERMINATED:
        return [Cell(_("Only the register's operator can undo a termination."), tone="quiet")]
    if group.status != Status.ACTIVE and not size:
        return [Cell(_("Add a unit that is a member today before activating."), tone="wait")]
    return []


def _cases(request: HttpRequest, actor: Actor, group: Group) -> dict[str, Any]:
    shown = (
        kinds.GRID_SUSPENSION,
        kinds.GROUP_SUSPENSION,
        kinds.PREQUALIFICATION,
        kinds.GROUP_APPLICATION,
    )
    newest = [visible(actor, kind.model).filter(group=group).order_by("-id") for kind in shown]
    cases = pages_of(request.GET, newest, "cases", by_age=True)
    for of_a_kind in cases:
        of_a_kind.rows.reverse()
    buttons = [
        Cell(
            kind.start,
            f"{kind.address}new/?group={group.id}",
            style="danger" if kind.effect else "",
        )
        for kind in shown
        if may(actor, CREATE, kind.model) and (not kind.effect or offers_for(actor, kind, group))
    ]
    return {"cases": case_table(actor, cases), "case_buttons": buttons}


def _sharing(request: HttpRequest, actor: Actor, group: Group) -> dict[str, Any]:
    here = f"{address_of(group)}share/"

    def links(reader: Reader, grant: Grant) -> Links:
        stop = Cell(_("Stop sharing"), f"{here}{grant.id}/stop/")
        return Links([stop, Cell(_("History"), history_of(grant))])

    grants = visible(actor, Grant).filter(**shared_group(group.id)).order_by("id")
    shown = page_of(request.GET, grants, "grants")
    return {
        "grants": table(actor, shown.rows, ["party_id", Column("", links)], shown.pager),
        "grant_buttons": [Cell(_("Share"), here)] if may(actor, CREATE, Grant) else [],
    }
