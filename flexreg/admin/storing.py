"""Stores a record with its inlines so that what was chosen stands, or says why it cannot."""

from collections.abc import Iterator, Sequence
from typing import Any

from flexreg.admin.display import label_of, shown, shown_fields
from flexreg.admin.forms import ActionForm, ActionFormSet, Refused
from flexreg.models import TechnicalResource
from flexreg.portal.parts.cells import fields_of
from flexreg.refusals import Refusal

# A unit's activation needs its equipment, and new equipment reopens its validation.
BEFORE_THEIR_RECORD = (TechnicalResource,)


def store_page(record: ActionForm, formsets: Sequence[ActionFormSet]) -> list[str]:
    """Gives a sentence for each side effect on the record. A new record is already created."""
    changed = [formset for formset in formsets if formset.has_changed()]
    early = [formset for formset in changed if formset.model in BEFORE_THEIR_RECORD]
    if early and not record.is_new:
        record.hold()
    for formset in early:
        formset.store()
    if record.is_new:
        record.restore()
    else:
        record.store()
    for formset in changed:
        if formset not in early:
            formset.store()

    for form in [record, *(line for formset in changed for line in formset.forms)]:
        _refuse_if_undone(form)
    row = record.current()
    sentences = list(_side_effects(record, row))
    # The response holds on to this very object.
    record.instance.__dict__.update(row.__dict__)
    return sentences


def _refuse_if_undone(form: ActionForm) -> None:
    for name in form.undone():
        label = label_of(fields_of(form.model)[name])
        sentence = (
            f"Another change on this page would undo what you chose as “{label}”. "
            "Make the two agree, or save them one at a time."
        )
        raise Refused(form.prefix, Refusal(sentence, field=name))


def _side_effects(record: ActionForm, row: Any) -> Iterator[str]:
    """The fields that were left as the page showed them, and have changed all the same."""
    for field in [] if record.is_new else shown_fields(record.model):
        is_left = field.name in record.writable and field.attname not in record.chosen
        if is_left and getattr(row, field.attname) != getattr(record.instance, field.attname):
            yield f"Your changes also set “{label_of(field)}” to “{shown(field, row)}”."
