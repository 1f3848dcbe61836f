"""Search from the header: units, groups and contracts."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from flexreg.access import Actor, visible
from flexreg.models import Contract, Group
from flexreg.models.alphabet import BY_NAME
from flexreg.portal.groups.listing import group_columns
from flexreg.portal.home.panels import panel
from flexreg.portal.pages import page
from flexreg.portal.parts.tables import column
from flexreg.portal.units.listing import contract_columns
from flexreg.reading.texts import tidy
from flexreg.reports.search import search_units

LONGEST = 200


@page()
def search(request: HttpRequest, actor: Actor) -> HttpResponse:
    text = tidy(request.GET.get("q", "").replace("\0", ""))[:LONGEST]
    query = urlencode({"q": text})
    units = search_units(actor, text).order_by(*BY_NAME)
    groups = visible(actor, Group).filter(name__icontains=text).order_by(*BY_NAME)
    contracts = visible(actor, Contract).filter(contract_reference=text).order_by("id")
    reference, *others = contract_columns(actor)
    unit_columns = [column("name", link=True), column("point_id", minor=True), column("status")]
    kinds = [
        (_("Units"), units, unit_columns, f"/units/?{query}"),
        (_("Groups"), groups, group_columns(actor), f"/groups/?{query}"),
        (_("Contracts"), contracts, [reference, "unit_id", *others], f"/contracts/?{query}"),
    ]
    panels = [panel(actor, *kind, most=10) for kind in kinds] if text else []  # type: ignore[arg-type]
    context = {
        "title": _("Search"),
        "text": text,
        "panels": [found for found in panels if found.table.lines],
    }
    return render(request, "portal/home/search.html", context)
