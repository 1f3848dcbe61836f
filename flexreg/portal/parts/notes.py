"""The note that goes with a decision. One that was written for an earlier decision never does."""

from typing import Any

from django import forms
from django.db.models import Model
from django.utils.translation import gettext as _

from flexreg.models import ControllableUnit, GroupApplication
from flexreg.portal.parts.fields import form_field
from flexreg.portal.parts.forms import RecordForm
from flexreg.portal.saving import stale

# The field that holds a decision, and the field that explains it.
NOTED: dict[type[Model], tuple[str, str]] = {
    ControllableUnit: ("grid_validation_status", "grid_validation_notes"),
    GroupApplication: ("status", "notes"),
}


def note_of(row: Any) -> str:
    return (getattr(row, NOTED[type(row)][1]) or "").strip()


class NotedForm(RecordForm):
    """A decision whose box for notes starts empty, with the earlier note quoted beside it."""

    def ask_for_note(self) -> None:
        name = NOTED[self.model][1]
        self.fields[name] = form_field(self.model, name)
        self.initial.pop(name, None)
        if self.row is None:
            self.fields[name].help_text = _("Any earlier notes are replaced, or else removed.")
        elif earlier := note_of(self.row):
            sentence = _("The earlier note is “%(note)s”. A new decision does not keep it.")
            self.fields[name].help_text = sentence % {"note": earlier}
            self.fields["drops_note"] = forms.BooleanField(
                label=_("Remove the earlier note even if the decision stays"), required=False
            )

    @property
    def note(self) -> str | None:
        """The note that will stand."""
        decision, name = NOTED[self.model]
        stays = self.row is not None and decision not in self.changed_data
        kept = note_of(self.row) if stays and not self.cleaned_data.get("drops_note") else ""
        return self.cleaned_data.get(name) or kept or None

    def values(self) -> dict[str, Any]:
        values = super().values()
        if self.model not in NOTED:
            return values
        name = NOTED[self.model][1]
        values.pop(name, None)
        is_unchanged = self.row is not None and (self.note or "") == note_of(self.row)
        return values if is_unchanged else values | {name: self.note}

    def catch_up(self) -> None:
        """The box is not filled with a note that someone else has written meanwhile."""
        decision = NOTED[self.model][0] if self.model in NOTED else "status"
        stale.catch_up(self, self.actor, self.row, {decision: decision})

    def note_effect(self) -> str:
        if self.note:
            return _("The note that goes with it: “%(note)s”") % {"note": self.note}
        if self.row is None:
            return _("No note goes with it, and any earlier notes are removed.")
        if earlier := note_of(self.row):
            sentence = _("No note goes with it. The earlier note, “%(note)s”, is removed.")
            return sentence % {"note": earlier}
        return _("No note goes with it.")
