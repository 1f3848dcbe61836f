"""A record's history: who changed what, from what to what, and when."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.access import Actor, visible, visible_history
from flexreg.access.actor import PARTIES
from flexreg.actions import not_found
from flexreg.models import Party
from flexreg.models.groups import group_reference
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import EMPTY, Cell, Reader, fields_of, plain
from flexreg.portal.parts.paging import page_of
from flexreg.reports.history import Step, newest_first, steps
from flexreg.vocabulary import KINDS, LABELS, address

RESOURCES = {model._meta.db_table: model for model in KINDS}


@dataclass(frozen=True)
class Entry:
    time: Cell
    what: str
    author: str
    # A label, the old cell if there is one to show, and the new.
    changes: list[tuple[Any, Cell | None, Cell]]


def _entry(reader: Reader, model: Any, step: Step) -> Entry:
    shown = {
        field.name: name
        for name, field in fields_of(model).items()
        if name in LABELS and name != "recorded_at"
    }
    changes: list[tuple[Any, Cell | None, Cell]]
    if step.after is None:
        what, changes = _("Removed, or no longer shown to you"), []
    elif step.follows_directly:
        what, changed = _("Changed"), step.changed_fields
        changes = [
            (LABELS[name], reader.cell(step.before, name), reader.cell(step.after, name))
            for field_name, name in shown.items()
            if field_name in changed
        ]
    else:
        what = _("Created") if step.after.history_id == step.after.id else _("As it then stood")
        cells = ((name, reader.cell(step.after, name)) for name in shown.values())
        changes = [(LABELS[name], None, cell) for name, cell in cells if cell is not EMPTY]
    return Entry(plain(step.time), what, step.author, changes)


@page(PARTIES)
def history(request: HttpRequest, actor: Actor, resource: str, id: int) -> HttpResponse:
    model = RESOURCES.get(resource)
    if model is None:
        raise not_found(Party)
    versions = newest_first(visible_history(actor, model).filter(id=id))
    shown = page_of(request.GET, versions, by_age=True)
    if not shown.rows:
        raise not_found(Party)
    is_latest = shown.pager.number == 1
    last = shown.rows[0] if is_latest else versions[0]
    name = getattr(last, "name", None) or getattr(last, "contract_reference", None) or KINDS[model]
    reader = Reader(actor, filter(None, [last, *shown.rows, shown.following]))
    crumbs = [
        reader.cell(last, field)
        for field in ("unit_id", group_reference(model))
        if field in fields_of(model)
    ]
    is_there = visible(actor, model).filter(id=id).exists()
    context = {
        "title": _("History"),
        "crumbs": [*crumbs, Cell(name, address(model, id) if is_there else None)],
        "entries": [
            _entry(reader, model, step)
            for step in steps(actor, shown.rows, shown.following, is_latest=is_latest)
            if step.after or not is_there
        ],
        "pager": shown.pager,
    }
    return render(request, "portal/history.html", context)
