"""The list of groups."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from flexreg.access import CREATE, Actor, Role, may, visible
from flexreg.models import Group
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell, Reader, plain
from flexreg.portal.parts.lists import Listing, list_page
from flexreg.portal.parts.tables import Column, column, paged
from flexreg.reports.totals import sizes_today
from flexreg.vocabulary import address_of


def crumbs_to(group: Group) -> list[Cell]:
    return [Cell(_("Groups"), "/groups/"), Cell(group.name, address_of(group))]


def group_columns(actor: Actor) -> list[Column | str]:
    @paged
    def sizes(reader: Reader) -> dict[int, int]:
        return sizes_today(actor, reader.rows)

    def size(reader: Reader, group: Group) -> Cell:
        return plain(sizes(reader)[group.id])

    return [
        column("name", link=True),
        *([] if actor.role is Role.SP else [column("provider_id", minor=True)]),
        column("bidding_zone", minor=True),
        Column(_("Members today"), size, is_number=True),
        "status",
    ]


@page()
def groups(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    creates = may(actor, CREATE, Group)
    listing = Listing(
        _("Groups"),
        visible(actor, Group),
        group_columns(actor),
        empty=_("Units are sold in groups. Create one for each bidding zone that you sell in.")
        if creates
        else _("No groups are shown to your party yet."),
        search=lambda rows, text: rows.filter(name__icontains=text),
        search_hint=_("Name"),
        filters={"bidding_zone": None, "status": None},
        order="name",
        buttons=[Cell(_("Create a group"), "/groups/new/", style="primary")] if creates else [],
    )
    return list_page(request, actor, listing)
