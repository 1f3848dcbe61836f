"""List pages: search, filters and sort in the address; paging, totals, export and bulk actions."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

from django import forms
from django.db.models import Aggregate, Count, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django_filters import CharFilter, ChoiceFilter, Filter, FilterSet

from flexreg.access import Actor
from flexreg.models.alphabet import sorted_by
from flexreg.portal.parts import exports, paging
from flexreg.portal.parts.cells import Cell, Links, Shown, fields_of
from flexreg.portal.parts.tables import Columns, Table, as_columns, table
from flexreg.portal.parts.texts import TidyField
from flexreg.vocabulary import LABELS, number

EXPORT_BATCH = 2000
# Counting stops here, so that a page costs the same however long its list is.
MOST_COUNTED = 1000

Rows = QuerySet[Any]


@dataclass
class Listing:
    title: Any
    # From `visible`.
    rows: Rows
    columns: Columns
    # What to do first, shown when there are no rows at all.
    empty: Any
    search: Callable[[Rows, str], Rows] | None = None
    search_hint: Any = ""
    # By parameter: a django-filter filter, or None for a choice among the field's values.
    filters: dict[str, Filter | None] = field(default_factory=dict)
    order: str = "-id"
    # Orders the rows that the sort leaves equal.
    tie: str = "pk"
    totals: Sequence[tuple[Any, Aggregate]] = ()
    buttons: Sequence[Cell] = ()
    # Each leads to a page that calls `bulk.selection`.
    bulk: Sequence[Cell] = ()
    # Sibling lists; the one at the page's own address is marked.
    tabs: Sequence[Cell] = ()
    # The way back, as links.
    crumbs: Sequence[Cell] = ()
    export_columns: Columns | None = None
    # In place of the columns: gives the names and the lines for some rows.
    export: Callable[[Rows], tuple[Sequence[str], Any]] | None = None


def choice(label: Any, choices: Any, narrow: Callable[[Rows, str], Rows]) -> Filter:
    """A filter whose choices are not a field's own."""
    return ChoiceFilter(
        label=label,
        choices=choices,
        empty_label=_("All"),
        method=lambda rows, name, value: narrow(rows, value),
    )


class _SearchFilter(CharFilter):
    field_class = TidyField


def _filters(request: HttpRequest, listing: Listing) -> FilterSet:
    declared = {}
    if search := listing.search:
        declared["q"] = _SearchFilter(
            label=_("Search"),
            max_length=200,
            widget=forms.SearchInput({"placeholder": listing.search_hint}),
            method=lambda rows, name, text: search(rows, text),
        )
    for name, given in listing.filters.items():
        declared[name] = given or ChoiceFilter(
            name,
            label=LABELS[name],
            choices=fields_of(listing.rows.model)[name].choices,
            empty_label=_("All"),
        )
    filters = FilterSet(request.GET, listing.rows)
    for name, each in declared.items():
        each.field_name, each.parent = each.field_name or name, filters
    filters.filters = declared
    return filters


def _sort(request: HttpRequest, listing: Listing) -> str:
    asked = request.GET.get("sort", "")
    sortable = {column.sort for column in as_columns(listing.columns)}
    return asked if asked.removeprefix("-") in sortable else listing.order


def _matching(request: HttpRequest, listing: Listing, filters: FilterSet) -> Rows:
    """A filter that is not understood matches nothing, so that no bulk action takes too much."""
    rows: Rows = filters.qs if filters.is_valid() else listing.rows.none()
    return sorted_by(rows, _sort(request, listing), listing.tie)


def matching(request: HttpRequest, listing: Listing) -> Rows:
    return _matching(request, listing, _filters(request, listing))


def _ticked(request: HttpRequest, listing: Listing) -> list[int]:
    """The rows that the address ticks, whether or not they match."""
    ids = [text for text in request.GET.getlist("id") if re.fullmatch(r"[0-9]{1,18}", text)]
    if not (listing.bulk and ids):
        return []
    return list(listing.rows.filter(id__in=ids).order_by("id").values_list("id", flat=True))


def _way_back(request: HttpRequest, filters: FilterSet) -> str:
    """The list's address, if it is filtered, sorted or paged. The ticks end with their action."""
    names = [*filters.filters, "sort", "page"]
    query = urlencode({name: request.GET[name] for name in names if request.GET.get(name)})
    return f"{request.path}?{query}" if query else ""


def _leading_back(shown: Table, back: str) -> Table:
    """The table, with each row's actions told where to return to."""

    def link(cell: Cell) -> Cell:
        joiner = "&" if "?" in (cell.href or "") else "?"
        return replace(cell, href=cell.href and f"{cell.href}{joiner}{urlencode({'back': back})}")

    def links(cell: Shown) -> Shown:
        if not isinstance(cell, Links):
            return cell
        return replace(cell, cells=[link(each) for each in cell.cells])

    lines = [(row, [(each, links(cell)) for each, cell in cells]) for row, cells in shown.lines]
    return replace(shown, lines=lines)


def wants_totals(request: HttpRequest) -> bool:
    """A page about very many rows is shown without its totals, and then asks for them."""
    return "totals" in request.GET


def list_page(
    request: HttpRequest,
    actor: Actor,
    listing: Listing,
    template: str = "portal/parts/list.html",
    **context: Any,
) -> HttpResponseBase:
    filters = _filters(request, listing)
    rows = _matching(request, listing, filters)
    if exports.is_asked(request):
        content = partial(_exported, actor, listing, rows)
        return exports.export(request, actor, str(listing.title), rows, content)

    page, size = paging.asked_number(request.GET), paging.PAGE_SIZE
    counts_all = wants_totals(request) or page * size > MOST_COUNTED
    sums = {f"total_{index}": total for index, (_label, total) in enumerate(listing.totals)}
    counted = rows if counts_all else rows.order_by()[: MOST_COUNTED + 1]
    totals = counted.aggregate(total=Count("*"), **sums)
    count = totals["total"]
    pages = paging.last_number(count, size)
    page = min(page, pages)
    is_counted = counts_all or count <= MOST_COUNTED
    start = (page - 1) * size
    shown = table(actor, rows[start : start + size], listing.columns)
    ticked, back = _ticked(request, listing), _way_back(request, filters)
    on_page = {row.pk for row, _cells in shown.lines}
    context |= {
        "title": listing.title,
        "crumbs": listing.crumbs,
        "buttons": listing.buttons,
        "listing": listing,
        "filters": filters.form,
        "is_filtered": any(request.GET.get(name) for name in filters.filters),
        "table": _leading_back(shown, back) if back else shown,
        "back": back,
        "ticked": ticked,
        "ticked_elsewhere": [row_id for row_id in ticked if row_id not in on_page],
        "sort": _sort(request, listing),
        "count": count,
        "is_counted": is_counted,
        "is_long": count > MOST_COUNTED,
        "count_text": number(count) if is_counted else f"{number(MOST_COUNTED)}+",
        "totals": [
            (label, number(round(totals[key] or 0, 1)))
            for (label, _total), key in zip(listing.totals, sums, strict=True)
        ],
        "pager": paging.Pager(
            request.GET, paging.WHOLE, page, page < pages, last=pages if is_counted else None
        ),
    }
    return render(request, template, context)


def _exported(actor: Actor, listing: Listing, rows: Rows) -> exports.Content:
    if listing.export:
        return listing.export(rows)
    columns = [each for each in as_columns(listing.export_columns or listing.columns) if each.label]

    def lines() -> Iterator[list[Any]]:
        remaining = rows.iterator(EXPORT_BATCH)
        while batch := list(islice(remaining, EXPORT_BATCH)):
            for _row, cells in table(actor, batch, columns).lines:
                yield [cell.exported for _column, cell in cells]

    return [str(column.label) for column in columns], lines()
