"""Forms that store nothing themselves: they hand what changed to the actions."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest
from django.utils.html import format_html
from psycopg.errors import ExclusionViolation

from flexreg import actions
from flexreg.access import CREATE, DELETE, UPDATE
from flexreg.admin.acting import acting, fiso, rows_of, writable
from flexreg.admin.display import shown, shown_fields
from flexreg.admin.fields import FixedValue, text_box
from flexreg.days import FOREVER, Period, day_of, last_day
from flexreg.metrics.refused import count_refusal
from flexreg.models import Party, Record
from flexreg.portal.parts.fields import stored_value
from flexreg.portal.parts.forms import show_refusal
from flexreg.portal.parts.markup import as_text
from flexreg.portal.parts.notes import NOTED, note_of
from flexreg.portal.parts.texts import CommentField, TextField
from flexreg.portal.saving import stale
from flexreg.refusals import STALE, Refusal

# In the request: the `Refused` or the `Question` that has rolled its save back.
HALTED = "halted"


class Refused(Exception):
    """A refusal, and the prefix of the page's form that it is about."""

    def __init__(self, prefix: str | None, refusal: Refusal) -> None:
        self.prefix, self.refusal = prefix, refusal


class VersionField(forms.DateTimeField):
    """When the version that a page shows was recorded. If that is lost, the page is stale."""

    widget = forms.HiddenInput

    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except forms.ValidationError:
            return FOREVER

    def has_changed(self, initial: Any, data: Any) -> bool:
        return False


def renamed(refusal: Refusal, names: Mapping[str, str]) -> Refusal:
    """The refusal with its fields named as a form names them."""
    return Refusal(
        refusal.sentence,
        status=refusal.status,
        rule=refusal.rule,
        field=names.get(refusal.field or "", refusal.field),
        errors={names.get(name, name): errors for name, errors in refusal.errors.items()},
    )


class ActionForm(forms.ModelForm):
    """One row of a page: the record itself or a line of an inline."""

    request: ClassVar[HttpRequest]

    seen_at = VersionField()

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.model = type(self.instance)
        self.is_new = self.instance._state.adding
        self.writable = writable(self.request, CREATE if self.is_new else UPDATE, self.model)
        # The values that it has stored.
        self.chosen: dict[str, Any] = {}
        self._is_held = False
        if not self.is_new:
            self._start_from(self.instance)
            self._offer_to_keep_note()

    def _start_from(self, row: Any) -> None:
        if isinstance(row, Record):
            self.initial["seen_at"] = row.recorded_at.isoformat()
        for field in shown_fields(self.model):
            name, value = field.name, getattr(row, field.attname)
            if name not in self.fields:
                continue
            if name not in self.writable:
                widget = FixedValue(shown(field, row))
                self.fields[name] = forms.Field(widget=widget, disabled=True, required=False)
            elif name in ("valid_from", "valid_to") and value:
                self.initial[name] = day_of(value) if name == "valid_from" else last_day(value)
            elif isinstance(comment := self.fields[name], CommentField):
                self.initial[name] = as_text(value)
                comment.warn_of_formatting(value)
            elif isinstance(self.fields[name], TextField) and value is not None:
                self.fields[name].required &= bool(value.strip())
                if "\n" in value or "\r" in value:
                    # A one-line box would drop the breaks.
                    self.fields[name].widget = text_box()

    def _offer_to_keep_note(self) -> None:
        name = NOTED[self.model][1] if self.model in NOTED else ""
        if name in self.fields and note_of(self.instance):
            self.fields["keeps_note"] = forms.BooleanField(required=False)
            offer = "<label>{} Keep this note with a new decision</label>"
            self.fields[name].help_text = format_html(offer, self["keeps_note"])

    def clean(self) -> None:
        """A note that was written for one decision explains the next only if that is asked for."""
        if self.cleaned_data.get("keeps_note", True):
            return
        decision, name = NOTED[self.model]
        earlier = self.fields[name].to_python(self[name].initial)
        if decision in self.changed_data and self.cleaned_data.get(name) == earlier:
            sentence = "This note was written for the earlier decision."
            self.add_error(name, f"{sentence} Change it, clear it, or tick the box to keep it.")

    def is_valid(self) -> bool:
        """After a question the page is drawn as it was sent, and with no error."""
        return super().is_valid() and HALTED not in self.request.__dict__

    def _post_clean(self) -> None:
        """The actions judge the row, not the model. This shows their verdict, if it is in."""
        refused = self.request.__dict__.get(HALTED)
        if not isinstance(refused, Refused):
            return
        count_refusal(refused.refusal)
        fields = {field.name: field.attname for field in self.model._meta.fields}
        if refused.refusal.status == STALE and self._is_behind:
            names = {name: fields[name] for name in self.writable if name in self.fields}
            stale.catch_up(self, fiso(self.request), self.instance, names)
        elif refused.prefix == self.prefix:
            names = {attname: name for name, attname in fields.items()}
            show_refusal(self, renamed(refused.refusal, names))  # type: ignore[arg-type]
        if self.prefix is None and not self.errors:
            self.add_error(None, f"Nothing was saved. {refused.refusal.sentence}")

    @property
    def _is_behind(self) -> bool:
        is_stored = not self.is_new and isinstance(self.instance, Record)
        return is_stored and self.cleaned_data.get("seen_at") != self.instance.recorded_at

    def values(self) -> dict[str, Any]:
        """By attribute name: what is filled in for a new row, and what changed for a stored one."""
        values = {}
        for field in shown_fields(self.model):
            if field.name in self.writable and field.name in self.cleaned_data:
                value = self.cleaned_data[field.name]
                if value not in (None, "") if self.is_new else field.name in self.changed_data:
                    values[field.attname] = stored_value(self.model, field.attname, value)
        if self.is_new and self.model is Party:
            values["role"] = f"flex_{values['type']}"
        return values

    @property
    def widens_period(self) -> bool:
        if not hasattr(self.instance, "period"):
            return False
        old, values = self.instance.period, self.values()
        start, end = values.get("valid_from", old.start), values.get("valid_to", old.end)
        return start is not None and not Period(start, end or FOREVER).within(old)

    def hold(self) -> None:
        """Lock the row in the version that the page showed, before its lines write the next."""
        if self.values():
            self._update({}, self.cleaned_data["seen_at"])
        self._is_held = True

    def store(self) -> None:
        values = self.values()
        if self.is_new:
            with self._naming_refusals():
                actor = acting(self.request, CREATE, self.model)
                row = actions.create(actor, self.model, values)
            # The inlines hold on to this very object.
            self.instance.__dict__.update(row.__dict__)
        elif values:
            seen_at = None if self._is_held else self.cleaned_data["seen_at"]
            row = self._update(values, seen_at)
        self.chosen = {name: getattr(row, name) for name in values}

    def undone(self) -> dict[str, Any]:
        """The chosen values that a later write has changed."""
        row = self.current() if self.chosen else None
        return {name: value for name, value in self.chosen.items() if getattr(row, name) != value}

    def restore(self) -> None:
        if undone := self.undone():
            self._update(undone, None)

    def current(self) -> Any:
        return rows_of(self.request, self.model).get(id=self.instance.id)

    def _update(self, values: dict[str, Any], seen_at: Any) -> Any:
        actor = acting(self.request, UPDATE, self.model)
        with self._naming_refusals():
            return actions.update(actor, self.model, self.instance.id, values, seen_at=seen_at)

    def remove(self) -> None:
        actor, seen_at = acting(self.request, DELETE, self.model), self.cleaned_data["seen_at"]
        with self._naming_refusals():
            actions.delete(actor, self.model, self.instance.id, seen_at=seen_at)

    @property
    def _is_current_line(self) -> bool:
        """Whether this is a line that nobody had changed when the page was sent."""
        return bool(self.prefix) and self.instance.recorded_at == self.cleaned_data["seen_at"]

    @contextmanager
    def _naming_refusals(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            if refusal.status == STALE and self._is_current_line:
                sentence = "Another change on this page also moves this line. Save one at a time."
                raise Refused(self.prefix, Refusal(sentence)) from refusal
            raise Refused(self.prefix, _in_plain_words(refusal)) from refusal


def _in_plain_words(refusal: Refusal) -> Refusal:
    """Only the database guards the timelines of grid data, and it names just its constraint."""
    error = refusal.__cause__ and refusal.__cause__.__cause__
    if not isinstance(error, ExclusionViolation):
        return refusal
    sentence = "This period overlaps another. End that one on the day before this one starts."
    return Refusal(sentence, rule=refusal.rule, field="valid_from")


def form_for(request: HttpRequest) -> type[ActionForm]:
    """The admin builds its forms without the request, so their class carries it."""
    return type("ActionForm", (ActionForm,), {"request": request})


class ActionFormSet(forms.BaseInlineFormSet):
    @classmethod
    def get_default_prefix(cls) -> str:
        """Django's own would be the reverse accessor, which our references lack."""
        return str(cls.model._meta.model_name)

    def clean(self) -> None:
        """Django's own looks for duplicates, which the actions name."""
        if any(form.is_new for form in self.initial_forms):
            raise forms.ValidationError(
                "Someone else deleted one of these while you were editing, so nothing was saved. "
                "Open the page again."
            )

    def store(self) -> None:
        """What makes room goes first, so that one save can move the line between two periods."""
        kept = []
        for form in self.forms:
            if not form.cleaned_data.get("DELETE"):
                kept.append(form)
            elif not form.is_new:
                form.remove()
        for form in sorted(
            kept, key=lambda form: (form.is_new, not form.is_new and form.widens_period)
        ):
            if form.has_changed():
                form.store()
