"""Form pages: fields from the models, refusals beside their field, and a look before a leap."""

from collections.abc import Callable, Sequence
from datetime import datetime
from http import HTTPStatus
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from flexreg.access import CREATE, UPDATE, Actor, rights
from flexreg.actions import together
from flexreg.days import day_of, last_day
from flexreg.portal.parts.cells import Cell, fields_of
from flexreg.portal.parts.fields import form_field, stored_value
from flexreg.refusals import NOT_FOUND, STALE, Refusal


class RecordForm(forms.Form):
    """A form whose fields are named as the model's attributes, so that refusals find them.

    Of `names`, it has those that the actor may write. Given a row, it starts from that row and
    carries the time of its version, so that it overwrites nothing newer.
    """

    model: ClassVar[Any] = None
    names: ClassVar[Sequence[str]] = ()

    def __init__(self, request: HttpRequest, actor: Actor, row: Any = None, **options: Any) -> None:
        data = request.POST if request.method == "POST" else None
        defaults: dict[str, Any] = {"data": data, "label_suffix": ""}
        super().__init__(**defaults | options)
        self.actor, self.row = actor, row
        writable = rights(self.model).writable(actor.role, UPDATE if row else CREATE)
        for name in self.names:
            if name in writable and name not in self.fields:
                self.fields[name] = form_field(self.model, name)
        if row is not None:
            stored = self.fields.keys() & fields_of(type(row)).keys()
            self.initial = {name: _shown(name, getattr(row, name)) for name in stored} | dict(
                self.initial
            )
            self.fields["seen_at"] = forms.DateTimeField(
                widget=forms.HiddenInput, initial=row.recorded_at.isoformat()
            )
        self.order_fields(self.names)

    @property
    def seen_at(self) -> datetime | None:
        """Pass this to `update` or `delete`."""
        seen_at: datetime | None = self.cleaned_data.get("seen_at")
        return seen_at

    def values(self) -> dict[str, Any]:
        """What to pass to an action: on update only what the person changed."""
        known = fields_of(self.model)
        names = [name for name in (self.changed_data if self.row else self.fields) if name in known]
        return {name: stored_value(self.model, name, self.cleaned_data[name]) for name in names}


def _shown(name: str, value: Any) -> Any:
    if isinstance(value, str):
        # A form trims what it is sent, and an untouched field must not look changed.
        return value.strip()
    if isinstance(value, datetime):
        return last_day(value) if name == "valid_to" else day_of(value)
    return value.normalize() + 0 if hasattr(value, "normalize") else value


def show_refusal(form: forms.Form, refusal: Refusal) -> None:
    """Put a refusal beside its field, or above the form if it has none there."""
    if refusal.status == STALE:
        sentence = _("Someone else changed this while you were editing, so nothing was saved.")
        advice = _("Open the page again to see their version.")
        form.add_error(None, f"{sentence} {advice}")
        return
    sentence = f"{refusal.sentence} ({refusal.rule})" if refusal.rule else refusal.sentence
    errors = {refusal.field: [sentence]} if refusal.field else refusal.errors
    for name, sentences in errors.items() or [("", [sentence])]:
        is_shown = name in form.fields and not form[name].is_hidden
        form.add_error(name if is_shown else None, forms.ValidationError(list(sentences)))


def form_page(
    request: HttpRequest,
    form: forms.Form,
    *,
    title: Any,
    submit: Any,
    perform: Callable[[], Any],
    done: str | Callable[[Any], str],
    message: Any,
    crumbs: Sequence[Cell],
    intro: Any = "",
    preview: Callable[[Any], dict[str, Any]] | None = None,
    danger: bool = False,
    template: str = "portal/parts/form.html",
    **context: Any,
) -> HttpResponse:
    """Show a form; when it is valid, run `perform` as one transaction and go to `done`.

    `done` and `message` may be functions of what `perform` returned. With `preview`, the first
    submit is a dry run: `preview` gets its result while the writes still stand, and returns the
    context for a page that asks. There `effects` is a list of sentences. Cancel goes to the last
    of the crumbs.
    """
    is_asking = preview is not None and "confirmed" not in request.POST
    if form.is_valid() and "revise" not in request.POST:
        try:
            with together(dry_run=is_asking):
                result = perform()
                if preview and is_asking:
                    context |= preview(result) | {"is_asking": True}
        except Refusal as refusal:
            if refusal.status == NOT_FOUND and not refusal.field:
                raise
            show_refusal(form, refusal)
        else:
            if not is_asking:
                messages.success(request, message(result) if callable(message) else message)
                return redirect(done(result) if callable(done) else done)
    context |= {
        "form": form,
        "title": title,
        "intro": intro,
        "submit": submit,
        "crumbs": crumbs,
        "danger": danger,
        "has_preview": preview is not None,
    }
    status = HTTPStatus.BAD_REQUEST if form.errors else HTTPStatus.OK
    return render(request, template, context, status=status)
