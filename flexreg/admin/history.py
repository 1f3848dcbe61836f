"""A record's versions, each with how it differs from the one before."""

from typing import Any

from django.http import Http404, HttpRequest

from flexreg.access import HISTORY, visible_history
from flexreg.admin.acting import acting, fiso, with_references
from flexreg.admin.display import NOTHING, label_of, shown, shown_fields
from flexreg.portal.parts.paging import page_of
from flexreg.reports.history import Step, newest_first, steps


def history_page(request: HttpRequest, model: Any, row_id: int) -> dict[str, Any]:
    """For `admin/versions.html`, newest first. A deleted record keeps its history."""
    readable = visible_history(acting(request, HISTORY, model), model).filter(id=row_id)
    versions = newest_first(with_references(request, model, readable))
    page = page_of(request.GET, versions, by_age=True)
    if not page.rows:
        raise Http404
    found = steps(fiso(request), page.rows, page.following, is_latest=page.pager.number == 1)
    return {"entries": [_entry(model, step) for step in found], "pager": page.pager}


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
