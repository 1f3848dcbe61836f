"""The lists of units and of contracts."""

from django import forms
from django.db.models import Case, Exists, OuterRef, Q, Value, When
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _
from django_filters import Filter

from flexreg.access import CREATE, UPDATE, Actor, Role, may, visible
from flexreg.access.policies.sight import connected
from flexreg.exchange import portfolio
from flexreg.models import Contract, ControllableUnit, Direction, Membership
from flexreg.models.periods import holding
from flexreg.models.record_time import present
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell, Reader
from flexreg.portal.parts.lists import Listing, Rows, choice, list_page
from flexreg.portal.parts.tables import Column, column, paged
from flexreg.reports.search import found_by, search_units
from flexreg.reports.totals import capacity, is_live


class IdFilter(Filter):
    """Set by a link from another page, and never typed."""

    field_class = forms.IntegerField


def _phases() -> dict[str, tuple[str, str, Q]]:
    """The phases of a contract or a membership, each with its name, its tone and its condition."""
    now = present()
    return {
        "now": (_("Current"), "good", holding(now)),
        "coming": (_("Coming"), "wait", Q(valid_from__gt=now)),
        "past": (_("Ended"), "quiet", Q(valid_to__lte=now)),
        "withdrawn": (_("Withdrawn"), "quiet", Q(valid_from=None)),
    }


def phase_of(row: Contract | Membership) -> Cell:
    now = present()
    if row.valid_from is None:
        return _phase_cell("withdrawn")
    if now in row.period:
        return _phase_cell("now")
    return _phase_cell("coming" if now < row.period.start else "past")


def phase_filter(*keys: str) -> Filter:
    phases = _phases()
    return choice(
        _("State"),
        [(key, phases[key][0]) for key in keys],
        lambda rows, value: rows.filter(phases[value][2]),
    )


def _phase_cell(phase: str | None) -> Cell:
    name, tone, _condition = _phases().get(phase or "", (_("None"), "quiet", None))
    return Cell(name, tone=tone)


def unit_listing(actor: Actor) -> Listing:
    def in_group(rows: Rows, name: str, group_id: int) -> Rows:
        members = visible(actor, Membership).filter(is_live(), group=group_id)
        return rows.filter(id__in=members.values("unit"))

    listing = Listing(
        _("Units"),
        visible(actor, ControllableUnit),
        [
            column("name", link=True),
            column("point_id", minor=True),
            column("regulation_direction", minor=True),
            column("maximum_available_capacity", minor=actor.role is Role.SO),
            "status",
            column("grid_validation_status", minor=actor.role is not Role.SO),
        ],
        empty=_("No units are shown to your party yet."),
        search=lambda rows, text: rows.filter(found_by(actor, text)),
        search_hint=_("Name, UUID, accounting point or contract"),
        filters={
            "status": None,
            "grid_validation_status": None,
            "regulation_direction": None,
            "group": IdFilter(
                method=in_group, widget=forms.HiddenInput, min_value=0, max_value=2**63 - 1
            ),
        },
        order="name",
        totals=[(_("kW up"), capacity(Direction.UP)), (_("kW down"), capacity(Direction.DOWN))],
        export=lambda rows: portfolio.export(actor, rows),
    )
    if actor.role is Role.SP:
        _for_provider(actor, listing)
    elif actor.role in (Role.SO, Role.FISO):
        nodes = [("missing", _("Missing")), ("set", _("Set"))]
        listing.filters["node"] = choice(
            _("Grid node"),
            nodes,
            lambda rows, value: rows.filter(grid_node_id__isnull=value == "missing"),
        )
        if actor.role is Role.SO:
            listing.filters["grid"] = choice(
                _("Connected by"),
                [("us", _("Us")), ("others", _("Other operators"))],
                lambda rows, whose: rows.filter(
                    connected(actor) if whose == "us" else ~connected(actor)
                ),
            )
        if may(actor, UPDATE, ControllableUnit):
            listing.bulk = [Cell(_("Decide grid validation"), "/units/validate/")]
            listing.buttons = [Cell(_("Import decisions"), "/import/")]
    return listing


def _for_provider(actor: Actor, listing: Listing) -> None:
    # A unit is in the first of these that any of its contracts is in.
    phases = {key: phase for key, phase in _phases().items() if key != "withdrawn"}
    contracts = visible(actor, Contract)

    @paged
    def held(reader: Reader) -> dict[int, str]:
        phase = Case(*(When(test, Value(key)) for key, (_name, _tone, test) in phases.items()))
        ours = contracts.filter(unit__in=[unit.id for unit in reader.rows])
        found = set(ours.values_list("unit", phase))
        return {unit: key for key in reversed(phases) for unit, its in found if its == key}

    def in_phase(rows: Rows, wanted: str) -> Rows:
        for key, (_name, _tone, test) in phases.items():
            has_one = Exists(contracts.filter(test, unit_id=OuterRef("id")))
            if key == wanted:
                return rows.filter(has_one)
            rows = rows.filter(~has_one)
        return rows

    listing.columns = [
        *listing.columns,
        Column(
            _("Contract"), lambda reader, unit: _phase_cell(held(reader).get(unit.id)), minor=True
        ),
    ]
    choices = [(key, phase[0]) for key, phase in phases.items()]
    listing.filters["held"] = choice(_("Contract"), choices, in_phase)
    listing.empty = _("You have no units yet. Start by registering one.")
    if may(actor, CREATE, ControllableUnit):
        listing.buttons = [
            Cell(_("Register a unit"), "/units/register/", style="primary"),
            Cell(_("Import a spreadsheet"), "/import/"),
        ]
        listing.bulk = [
            Cell(_("Add to a group"), "/groups/add-units/"),
            Cell(_("Change status"), "/units/status/"),
        ]


@page()
def units(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    return list_page(request, actor, unit_listing(actor))


def contract_columns(actor: Actor) -> list[Column | str]:
    def phase(reader: Reader, contract: Contract) -> Cell:
        return phase_of(contract)

    return [
        column("contract_reference", link=True, label=_("Reference")),
        *([] if actor.role is Role.SP else ["provider_id"]),
        column("valid_from", minor=True),
        column("valid_to", minor=True),
        Column(_("State"), phase),
    ]


@page()
def contracts(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    def search(rows: Rows, text: str) -> Rows:
        units = search_units(actor, text)
        return rows.filter(Q(contract_reference__icontains=text) | Q(unit__in=units.values("id")))

    reference, *others = contract_columns(actor)
    listing = Listing(
        _("Contracts"),
        visible(actor, Contract),
        [reference, "unit_id", *others],
        empty=_("There are no contracts yet. A provider makes one when it registers a unit."),
        search=search,
        search_hint=_("Reference, unit or accounting point"),
        filters={"state": phase_filter(*_phases())},
    )
    return list_page(request, actor, listing)
