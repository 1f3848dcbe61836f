"""A record's versions, each with how it differs from the one before."""

from typing import Any

from django.http import HttpRequest

from flexreg.access import HISTORY, visible_history
from flexreg.admin.acting import acting, fiso, with_references
from flexreg.admin.display import NOTHING, label_of, shown, shown_fields
from flexreg.models import SYSTEM_IDENTITY
from flexreg.portal.history import authors


def entries_of(request: HttpRequest, model: Any, row_id: int) -> list[dict[str, Any]]:
    """Newest first. A deleted record keeps its history."""
    readable = visible_history(acting(request, HISTORY, model), model).filter(id=row_id)
    versions = list(with_references(request, model, readable).order_by("recorded_at"))
    if not versions:
        return []
    last = versions[-1]
    remover = last.replaced_by or SYSTEM_IDENTITY
    names = authors(fiso(request), [remover, *(version.recorded_by for version in versions)])
    entries = [
        {
            "time": version.recorded_at,
            "what": "Changed" if before else "Created",
            "author": names[version.recorded_by],
            "changes": _changes(model, before, version),
        }
        for before, version in zip([None, *versions], versions, strict=False)
    ]
    if last.replaced_at:
        entries.append({"time": last.replaced_at, "what": "Deleted", "author": names[remover]})
    return entries[::-1]


def _changes(model: Any, before: Any, version: Any) -> list[tuple[Any, Any, Any]]:
    """A label, the old value and the new."""
    if before is None:
        values = ((label_of(field), shown(field, version)) for field in shown_fields(model))
        return [(label, None, value) for label, value in values if value != NOTHING]
    changed = version.diff_against(before).changed_fields
    changes = [
        (label_of(field), shown(field, before), shown(field, version))
        for field in shown_fields(model)
        if field.name in changed
    ]
    return [*changes, ("Secret", None, "Changed")] if "client_secret" in changed else changes
