"""A record's history: who changed what, from what to what, and when."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.access import Actor, visible, visible_history
from flexreg.access.actor import PARTIES
from flexreg.actions import not_found
from flexreg.models import SYSTEM_IDENTITY, Entity, Identity, Party
from flexreg.models.groups import group_reference
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import EMPTY, Cell, Reader, fields_of, plain
from flexreg.portal.vocabulary import KINDS, LABELS, address

RESOURCES = {model._meta.db_table: model for model in KINDS}


@dataclass(frozen=True)
class Entry:
    time: Cell
    what: str
    author: str
    # A label, the old cell if there is one to show, and the new.
    changes: list[tuple[Any, Cell | None, Cell]]


def authors(actor: Actor, identity_ids: Iterable[int]) -> dict[int, str]:
    """What to call each identity: its person and its party, as far as the actor may see them."""
    ids = set(identity_ids)
    identities = list(visible(actor, Identity).filter(id__in=ids))
    reader = Reader(actor, identities)
    names = dict.fromkeys(ids, _("Another party")) | {SYSTEM_IDENTITY: _("The register")}
    for identity in identities:
        entity = reader.record(Entity, identity.entity_id)
        party = reader.record(Party, identity.party_id) if identity.party_id else None
        if known := dict.fromkeys(row.name for row in (entity, party) if row):
            names[identity.id] = ", ".join(known)
    return names


def _entries(actor: Actor, model: Any, versions: list[Any]) -> Iterator[Entry]:
    reader = Reader(actor, versions)
    last = versions[-1]
    names = authors(actor, [last.replaced_by or 0, *(each.recorded_by for each in versions)])
    shown = {
        field.name: name
        for name, field in fields_of(model).items()
        if name in LABELS and name != "recorded_at"
    }

    def entry(time: datetime, what: str, identity_id: int, changes: list[Any]) -> Entry:
        return Entry(plain(time), what, names[identity_id], changes)

    for before, version in zip([None, *versions], versions, strict=False):
        if before and before.replaced_at == version.recorded_at:
            changed = version.diff_against(before).changed_fields
            changes = [
                (LABELS[name], reader.cell(before, name), reader.cell(version, name))
                for field_name, name in shown.items()
                if field_name in changed
            ]
            yield entry(version.recorded_at, _("Changed"), version.recorded_by, changes)
        else:
            cells = ((name, reader.cell(version, name)) for name in shown.values())
            values = [(LABELS[name], None, cell) for name, cell in cells if cell is not EMPTY]
            what = _("Created") if version.history_id == version.id else _("As it then stood")
            yield entry(version.recorded_at, what, version.recorded_by, values)
    if last.replaced_at and not visible(actor, model).filter(id=last.id).exists():
        yield entry(last.replaced_at, _("Removed, or no longer shown to you"), last.replaced_by, [])


@page(PARTIES)
def history(request: HttpRequest, actor: Actor, resource: str, id: int) -> HttpResponse:
    model = RESOURCES.get(resource)
    if model is None:
        raise not_found(Party)
    versions = list(visible_history(actor, model).filter(id=id).order_by("recorded_at"))
    if not versions:
        raise not_found(Party)
    last = versions[-1]
    name = getattr(last, "name", None) or getattr(last, "contract_reference", None) or KINDS[model]
    parents = Reader(actor, [last])
    crumbs = [
        parents.cell(last, field)
        for field in ("unit_id", group_reference(model))
        if field in fields_of(model)
    ]
    is_there = visible(actor, model).filter(id=id).exists()
    context = {
        "title": _("History"),
        "crumbs": [*crumbs, Cell(name, address(model, id) if is_there else None)],
        "entries": list(_entries(actor, model, versions))[::-1],
    }
    return render(request, "portal/history.html", context)
