"""The lists of cases: one tab for each kind."""

from dataclasses import replace
from typing import Any

from django.db.models import OuterRef, Q, Subquery
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from flexreg.access import CREATE, Actor, Role, may, visible
from flexreg.models import Group, Party
from flexreg.portal.cases.kinds import APPLICATIONS, SECTIONS, SUBJECTS, SUSPENSIONS, Kind
from flexreg.portal.header import TRADERS
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell, plain
from flexreg.portal.parts.lists import Listing, Rows, choice, list_page
from flexreg.portal.parts.tables import Column, column
from flexreg.reports.search import search_units
from flexreg.vocabulary import LABELS, PRODUCTS


@page(TRADERS)
def cases(request: HttpRequest, actor: Actor, kind: Kind) -> HttpResponseBase:
    start = Cell(kind.start, f"{kind.address}new/", style="" if kind.effect else "primary")
    siblings = SUSPENSIONS if kind.effect else APPLICATIONS
    listing = Listing(
        title=SECTIONS[kind.section],
        rows=_rows(actor, kind),
        columns=_columns(actor, kind),
        empty=kind.empty,
        search=lambda rows, text: _search(actor, kind, rows, text),
        search_hint=_("Name"),
        filters=_filters(actor, kind),
        buttons=[start] if may(actor, CREATE, kind.model) else [],
        tabs=[Cell(each.tab, each.address) for each in siblings],
    )
    return list_page(request, actor, listing, "portal/cases/list.html", purpose=kind.purpose)


def _rows(actor: Actor, kind: Kind) -> Rows:
    rows = visible(actor, kind.model)
    if kind.subject != "group":
        return rows
    group = visible(actor, Group).filter(id=OuterRef(OuterRef("group_id")))
    provider = visible(actor, Party).filter(id=Subquery(group.values("provider_id")))
    return rows.annotate(provider_name=Subquery(provider.values("name")))


def _columns(actor: Actor, kind: Kind) -> list[Column]:
    is_provider = actor.role is Role.SP
    if is_provider and kind.subject == "provider":
        columns = [column("operator_id", link=True)]
    else:
        columns = [column(kind.subject_field, link=True), column("operator_id")]
    if kind.subject == "group" and not is_provider:
        provider = Column(LABELS["provider_id"], lambda reader, row: plain(row.provider_name))
        columns.insert(1, replace(provider, sort="provider_name", minor=True))
    return [
        *columns,
        *(column(name, minor=len(columns) > 1) for name in kind.having("product_type_ids")),
        *(column(name) for name in kind.having("status", "reason")),
        column("recorded_at", minor=True),
    ]


def _search(actor: Actor, kind: Kind, rows: Rows, text: str) -> Rows:
    subjects: Rows
    if kind.subject == "unit":
        subjects = search_units(actor, text)
    else:
        subjects = visible(actor, SUBJECTS[kind.subject]).filter(name__icontains=text)
    operators = visible(actor, Party).filter(name__icontains=text)
    matches = Q(**{f"{kind.subject_field}__in": subjects.values("id")})
    if kind.subject == "group":
        matches |= Q(provider_name__icontains=text)
    return rows.filter(matches | Q(operator_id__in=operators.values("id")))


def _filters(actor: Actor, kind: Kind) -> dict[str, Any]:
    def by_operator(rows: Rows, whose: str) -> Rows:
        ours = Q(operator_id=actor.party)
        return rows.filter(ours if whose == "us" else ~ours)

    filters: dict[str, Any] = dict.fromkeys(kind.having("status", "reason"))
    if kind.having("product_type_ids"):
        filters["product"] = choice(
            LABELS["product_type_id"],
            list(PRODUCTS.items()),
            lambda rows, product: rows.filter(product_type_ids__contains=[int(product)]),
        )
    if actor.role is Role.SO:
        label = _("Suspended by") if kind.effect else _("Addressed to")
        sides = [("us", _("Us")), ("others", _("Other operators"))]
        filters["operator"] = choice(label, sides, by_operator)
    return filters
