"""A record's versions, each with how it differs from the one before."""

from typing import Any

from django.http import HttpRequest

from flexreg.access import HISTORY, visible_history
from flexreg.admin.acting import acting, fiso, with_references
from flexreg.admin.display import NOTHING, label_of, shown, shown_fields
from flexreg.reports.history import Step, steps


def entries_of(request: HttpRequest, model: Any, row_id: int) -> list[dict[str, Any]]:
    """Newest first. A deleted record keeps its history."""
    readable = visible_history(acting(request, HISTORY, model), model).filter(id=row_id)
    versions = list(with_references(request, model, readable).order_by("recorded_at"))
    return [_entry(model, step) for step in steps(fiso(request), versions)] if versions else []


def _entry(model: Any, step: Step) -> dict[str, Any]:
    entry = {"time": step.time, "author": step.author}
    if step.after is None:
        return entry | {"what": "Deleted"}
    what = "Changed" if step.before else "Created"
    return entry | {"what": what, "changes": _changes(model, step)}


def _changes(model: Any, step: Step) -> list[tuple[Any, Any, Any]]:
    """A label, the old value and the new."""
    if step.before is None:
        values = ((label_of(field), shown(field, step.after)) for field in shown_fields(model))
        return [(label, None, value) for label, value in values if value != NOTHING]
    changed = step.changed_fields
    changes = [
        (label_of(field), shown(field, step.before), shown(field, step.after))
        for field in shown_fields(model)
        if field.name in changed
    ]
    return [*changes, ("Secret", None, "Changed")] if "client_secret" in changed else changes
