"""A form whose record has changed: saying what changed, and moving the form to the new version."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from flexreg.access import HISTORY, Actor, may, visible
from flexreg.access.policy import visible_as_of
from flexreg.days import day_of, last_day
from flexreg.portal.parts.cells import Reader, fields_of
from flexreg.portal.parts.markup import as_text
from flexreg.vocabulary import KINDS, LABELS, number

MOST_LISTED = 20
# Told by their status, or too long to read.
_UNTOLD = {"id", "recorded_at", "recorded_by", "client_secret", "public_key"}


def as_in_form(name: str, value: Any) -> Any:
    """A stored value as a form starts with it."""
    if isinstance(value, str):
        # A form trims what it is sent, and an untouched field must not look changed.
        return (as_text(value) if name == "content" else value).strip()
    if name in ("valid_from", "valid_to") and value:
        return last_day(value) if name == "valid_to" else day_of(value)
    return value.normalize() + 0 if hasattr(value, "normalize") else value


def changes_since(actor: Actor, model: Any, ids: Sequence[int], time: datetime) -> list[str]:
    """How some records differ from the versions that the actor could read at a record time."""
    if not ids:
        return []
    earlier = _versions(actor, model, ids[:MOST_LISTED], time)
    rows = list(visible(actor, model).filter(id__in=earlier).order_by("id"))
    reader = Reader(actor, [*rows, *earlier.values()])
    sentence = _("%(record)s: %(field)s has changed from “%(old)s” to “%(new)s”.")
    found = [
        sentence
        % {
            "record": _name(row),
            "field": LABELS.get(name, field.verbose_name),
            "old": reader.cell(earlier[row.id], name).text,
            "new": reader.cell(row, name).text,
        }
        for row in rows
        for name, field in fields_of(model).items()
        if name not in _UNTOLD and (name in LABELS or field.editable)
        if getattr(earlier[row.id], name, None) != getattr(row, name)
    ]
    if len(ids) > MOST_LISTED:
        found.append(_("%(count)s more have changed.") % {"count": number(len(ids) - MOST_LISTED)})
    return found


def catch_up(form: forms.BaseForm, actor: Actor, row: Any, names: Mapping[str, str]) -> None:
    """Say what others have changed, and make the form one that can be sent again.

    It keeps what the person typed, and takes the new value of each field that it left alone.
    `names` gives the attribute behind each of the form's fields.
    """
    seen_at = form.cleaned_data.get("seen_at")
    seen = _versions(actor, type(row), [row.id], seen_at).get(row.id) if seen_at else None
    sentence = _("Someone else changed this while you were editing, so nothing was saved.")
    if seen is None:
        form.add_error(None, " ".join([sentence, _("Open the page again to see their version.")]))
        return
    data: Any = form.data.copy()  # type: ignore[attr-defined]
    for name, attribute in names.items():
        bound, old = form[name], as_in_form(attribute, getattr(seen, attribute))
        if not bound.field.has_changed(old, bound.data):
            data.setlist(bound.html_name, _as_sent(bound, getattr(row, attribute), attribute))
    data[form.add_prefix("seen_at")] = row.recorded_at.isoformat()
    form.data = data
    changes = changes_since(actor, type(row), [row.id], seen.recorded_at)
    advice = _("What you typed is still here. Send it again if it should stand.")
    form.add_error(None, " ".join([sentence, *changes, advice]))


def _as_sent(bound: forms.BoundField, value: Any, attribute: str) -> list[str]:
    if isinstance(value, bool):
        return ["on"] if value else []
    shown = bound.field.widget.format_value(bound.field.prepare_value(as_in_form(attribute, value)))
    return shown if isinstance(shown, list) else [shown or ""]


def _versions(actor: Actor, model: Any, ids: Sequence[int], time: datetime) -> dict[int, Any]:
    if not hasattr(model, "history") or not may(actor, HISTORY, model):
        return {}
    return {row.id: row for row in visible_as_of(actor, model, time).filter(id__in=ids)}


def _name(row: Any) -> str:
    own = getattr(row, "name", None) or getattr(row, "contract_reference", None)
    return str(own or KINDS.get(type(row)) or row._meta.verbose_name.capitalize())
