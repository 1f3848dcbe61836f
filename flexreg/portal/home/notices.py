"""Notices in words, each with a link to where it is mended."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _

from flexreg.access import Actor
from flexreg.models import GridArea, Group, Membership, Notice, Party
from flexreg.models.messages import TYPE_PREFIX
from flexreg.portal.home.sentences import MODELS, subject_of
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import EMPTY, Cell, Reader, plain
from flexreg.portal.parts.lists import Listing, Rows, choice, list_page
from flexreg.portal.parts.tables import Column, paged
from flexreg.reports.notices import EVERY_KIND, notices
from flexreg.vocabulary import address

_LINGERING = _("Nothing has happened to the suspension for 14 days")
_LAPSED = _("A suspended product is no longer qualified")

# By the end of the type: what is wrong, and the page below the record's own that mends it.
WORDS: dict[str, tuple[Any, str]] = {
    "grid_node_id.missing": (_("The grid node is missing"), "node/"),
    "grid_validation_status.pending": (_("The unit waits for grid validation"), ""),
    "grid_validation_status.incomplete_information": (_("The operator needs more information"), ""),
    "provider.valid_time.outside_contract": (_("The end user has moved out"), ""),
    "not_active": (_("The suspended unit is not active"), ""),
    "lingering": (_LINGERING, ""),
    "status.requested": (_("The request waits for an answer"), ""),
    "product_type.not_qualified": (_LAPSED, ""),
    "balance_responsible_party.multiple": (_("Members have different balance parties"), "members/"),
    "membership.valid_time.outside_contract": (_("The membership outlasts the contract"), "edit/"),
    "bidding_zone_mismatch": (_("The member is in another bidding zone"), "edit/"),
    "not_grid_prequalified": (_("The suspended group is no longer prequalified"), ""),
    "party.missing": (_("A listed party is not registered"), ""),
    "party.outdated": (_("The party is listed with another name or owner"), ""),
    "party.residual": (_("The party is no longer listed"), ""),
    "system_operator.missing": (_("The grid area has units, but no system operator"), ""),
}
_SOURCES = MODELS | {GridArea._meta.db_table: GridArea}


def _ending(notice_type: str) -> str:
    return next(ending for ending in WORDS if notice_type.endswith(ending))


def own_notices(actor: Actor, ending: str = "") -> Rows:
    rows = notices(actor, with_unpublished=True).filter(party_id=actor.party)
    return _of_kind(rows, ending) if ending else rows


def _of_kind(rows: Rows, ending: str) -> Rows:
    return rows.filter(
        type__in=[TYPE_PREFIX + kind.type for kind in EVERY_KIND if _ending(kind.type) == ending]
    )


def _model(notice: Notice) -> Any:
    return _SOURCES[notice.type.removeprefix(TYPE_PREFIX).partition(".")[0]]


def notice_columns(actor: Actor) -> dict[str, Column]:
    @paged
    def subjects(reader: Reader) -> dict[str | None, Cell]:
        sourced = [notice for notice in reader.rows if notice.record_id]
        for notice in sourced:
            reader.expect(_model(notice), notice.record_id)
        rows = {each.source: reader.record(_model(each), each.record_id) for each in sourced}
        # A unit or a group is its own subject, and the first reader has it already.
        deeper = Reader(actor, filter(None, rows.values()))
        return {
            source: Cell(row.name, _page(row))
            if hasattr(row, "name")
            else Cell(subject_of(deeper, row).text, _page(row))
            for source, row in rows.items()
            if row
        }

    def about(reader: Reader, notice: Notice) -> Cell:
        if notice.source is None:
            return Cell(notice.data["party"]["name"], "/admin/flexreg/party/add/")
        subject = subjects(reader).get(notice.source, EMPTY)
        return Cell(subject.text, subject.href and subject.href + WORDS[_ending(notice.type)][1])

    return {
        "about": Column(_("About"), about),
        "what": Column(
            _("What needs doing"), lambda reader, row: Cell(WORDS[_ending(row.type)][0])
        ),
        "since": Column(
            _("Last changed"), lambda reader, row: plain(row.since), "since", minor=True
        ),
    }


def _page(row: Any) -> str | None:
    if isinstance(row, Membership):
        return f"{address(Group, row.group_id)}members/{row.id}/"
    if isinstance(row, Party | GridArea):
        return f"/admin/flexreg/{row._meta.model_name}/{row.id}/change/"
    return address(type(row), row.id)


@page()
def notice_list(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    kinds = [(ending, words[0]) for ending, words in WORDS.items()]
    listing = Listing(
        _("What needs doing"),
        own_notices(actor),
        list(notice_columns(actor).values()),
        empty=_("Nothing needs doing."),
        filters={"kind": choice(_("Kind"), kinds, _of_kind)},
        order="since",
        tie="source",
        crumbs=[Cell(_("Home"), "/")],
    )
    return list_page(request, actor, listing)
