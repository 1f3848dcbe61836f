"""The start page, which differs for each kind of party."""

from collections.abc import Callable
from typing import Any

from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from flexreg import models
from flexreg.access import CREATE, Actor, Role, may, visible
from flexreg.access.actor import PARTIES
from flexreg.models import Contract, ControllableUnit, Group
from flexreg.models.alphabet import BY_NAME
from flexreg.models.periods import unended
from flexreg.models.record_time import present
from flexreg.portal.cases import kinds
from flexreg.portal.groups.listing import group_columns
from flexreg.portal.home.inbox import message_columns, own_notifications
from flexreg.portal.home.notices import notice_columns, own_notices
from flexreg.portal.home.panels import Panel, panel
from flexreg.portal.home.portfolio import portfolio_totals
from flexreg.portal.home.sentences import subject_of
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell, Reader, plain
from flexreg.portal.parts.tables import Column, column, table
from flexreg.portal.webhooks.showing import failed_webhooks
from flexreg.vocabulary import KINDS, address_of

Context = dict[str, Any]
MOST_SUSPENSIONS = 5


def _inbox(actor: Actor) -> Panel:
    rows = own_notifications(actor).order_by("-id")
    return panel(
        actor, _("Latest in the inbox"), rows, message_columns(actor), "/inbox/", _("Nothing yet.")
    )


def _to_do(actor: Actor) -> Panel:
    rows, columns = own_notices(actor).order_by("since", "source"), notice_columns(actor)
    shown = [columns["about"], columns["what"]]
    return panel(
        actor, _("What needs doing"), rows, shown, "/notices/", _("Nothing needs doing."), 8
    )


def _units(actor: Actor) -> Panel:
    rows = visible(actor, ControllableUnit).order_by(*BY_NAME)
    columns: list[Any] = [column("name", link=True), "maximum_available_capacity", "status"]
    return panel(
        actor, _("Units"), rows, columns, "/units/", _("No units are shown to your party yet."), 8
    )


def _suspensions(actor: Actor) -> Panel:
    cases = [
        case
        for kind in kinds.SUSPENSIONS
        for case in visible(actor, kind.model).order_by("-id")[:MOST_SUSPENSIONS]
    ]
    newest = sorted(cases, key=lambda case: case.recorded_at, reverse=True)[:MOST_SUSPENSIONS]
    columns: list[Any] = [
        Column(
            _("About"), lambda reader, case: Cell(subject_of(reader, case).text, address_of(case))
        ),
        Column(_("Kind"), lambda reader, case: Cell(KINDS[type(case)]), minor=True),
        "operator_id",
    ]
    buttons = (Cell(_("See all"), "/suspensions/"),) if cases else ()
    return Panel(
        _("Suspensions"), table(actor, newest, columns), "", buttons, _("Nothing is suspended.")
    )


def _provider(actor: Actor) -> Context:
    now = present()
    contracts = visible(actor, Contract)
    ours = contracts.filter(unit_id=OuterRef("unit_id"))
    # A contract that carries on from another of the provider's own is no switch.
    coming = contracts.filter(
        ~Exists(ours.filter(valid_to=OuterRef("valid_from"))), valid_from__gt=now
    )
    going = contracts.filter(
        ~Exists(ours.filter(valid_from=OuterRef("valid_to"))), valid_to__gt=now
    )
    register = Cell(_("Register a unit"), "/units/register/", style="primary")
    return {
        "buttons": [register] if may(actor, CREATE, ControllableUnit) else [],
        "left": [_to_do(actor), _suspensions(actor), _inbox(actor)],
        "right": [
            panel(
                actor,
                _("Coming to you"),
                coming.order_by("valid_from", "id"),
                ["unit_id", column("valid_from", link=True)],
                "/contracts/?state=coming&sort=valid_from",
                _("No contract is about to start."),
            ),
            panel(
                actor,
                _("Leaving you"),
                going.order_by("valid_to", "id"),
                ["unit_id", column("valid_to", link=True)],
                "/contracts/?state=now&sort=valid_to",
                _("No contract is about to end."),
            ),
        ],
    }


def _operator(actor: Actor) -> Context:
    nothing, columns = _("Nothing is waiting."), notice_columns(actor)

    def of_notices(heading: Any, ending: str, rest: str) -> Panel:
        rows = own_notices(actor, ending).order_by("since", "source")
        return panel(actor, heading, rows, [columns["about"], columns["since"]], rest, nothing)

    def of_cases(kind: kinds.Kind) -> Panel:
        ours = [status for status, meaning in kind.statuses.items() if meaning.turn == "operator"]
        rows = visible(actor, kind.model).filter(operator_id=actor.party, status__in=ours)
        shown: list[Any] = [
            column(kind.subject_field, link=True),
            "status",
            column("recorded_at", minor=True),
        ]
        rest = f"{kind.address}?operator=us&sort=recorded_at"
        return panel(actor, kind.tab, rows.order_by("recorded_at", "id"), shown, rest, nothing)

    return {
        "left": [
            of_notices(
                _("Units to validate"),
                "grid_validation_status.pending",
                "/units/?grid=us&status=active&grid_validation_status=pending",
            ),
            of_notices(
                _("Missing grid nodes"), "grid_node_id.missing", "/units/?grid=us&node=missing"
            ),
            of_notices(_("Lingering suspensions"), "lingering", "/notices/?kind=lingering"),
        ],
        "right": [*map(of_cases, kinds.APPLICATIONS), _inbox(actor)],
        "buttons": [Cell(_("Everything that needs doing"), "/notices/")],
    }


def _end_user(actor: Actor) -> Context:
    contracts = visible(actor, Contract).filter(unended(present())).order_by("valid_from", "id")
    lookups = visible(actor, models.Event).filter(
        action="lookup", unit_id__in=visible(actor, ControllableUnit).values("id")
    )

    def unit(reader: Reader, event: models.Event) -> Cell:
        reader.expect(ControllableUnit, *(each.unit_id for each in reader.rows))
        return reader.reference(ControllableUnit, event.unit_id)

    lookup_columns = [
        Column(
            _("Party"), lambda reader, event: plain((event.data or {}).get("requesting_party_name"))
        ),
        Column(_("Unit"), unit),
        Column(_("When"), lambda reader, event: plain(event.time)),
    ]
    days = [column("valid_from", minor=True), column("valid_to", minor=True)]
    return {
        "left": [
            panel(
                actor,
                _("Who controls your units"),
                contracts,
                ["unit_id", column("provider_id", link=True), *days],
                "/contracts/",
                _("No provider controls any of your units."),
                10,
            ),
            _units(actor),
        ],
        "right": [
            panel(
                actor,
                _("Who has looked them up"),
                lookups.order_by("-id"),
                lookup_columns,
                "/inbox/",
                _("Nobody has looked up your units."),
                10,
            ),
            _inbox(actor),
        ],
    }


def _receiver(actor: Actor) -> Context:
    rows = visible(actor, Group).order_by(*BY_NAME)
    empty = _("No provider has shared a group with you yet.")
    shared = panel(actor, _("Shared with you"), rows, group_columns(actor), "/groups/", empty, 8)
    return {"left": [shared, _inbox(actor)], "right": [_units(actor)]}


def _register_operator(actor: Actor) -> Context:
    return {
        "left": [_to_do(actor), _suspensions(actor)],
        "right": [_units(actor)],
        "buttons": [Cell(_("Open the admin"), "/admin/", style="primary")],
    }


def _reader(actor: Actor) -> Context:
    return {"left": [_units(actor)], "right": [_inbox(actor)]}


HOMES: dict[Role, Callable[[Actor], Context]] = {
    Role.SP: _provider,
    Role.SO: _operator,
    Role.EU: _end_user,
    Role.MO: _receiver,
    Role.TP: _receiver,
    Role.FISO: _register_operator,
}


@page(PARTIES)
def home(request: HttpRequest, actor: Actor) -> HttpResponse:
    if actor.role is Role.ORG:
        return redirect("/organisation/members/")
    context = HOMES.get(actor.role, _reader)(actor) | {"title": _("Home")}
    context["failed_webhooks"] = failed_webhooks(actor)
    if actor.role is Role.SP:
        context |= portfolio_totals(request, actor)
    return render(request, "portal/home/home.html", context)
