"""Form pages: fields from the models, refusals beside their field, and a look before a leap."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from http import HTTPStatus
from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from flexreg import actions
from flexreg.access import CREATE, SYSTEM, UPDATE, Actor, rights
from flexreg.metrics.refused import count_refusal
from flexreg.portal.parts.bulk import Selection, begin_job, finish_asking
from flexreg.portal.parts.cells import Cell, fields_of
from flexreg.portal.parts.fields import form_field, stored_value
from flexreg.portal.saving import confirming, later, stale, typed
from flexreg.portal.session import actor_of
from flexreg.portal.tabs import own_address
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
            initial = {name: stale.as_in_form(name, getattr(row, name)) for name in stored}
            self.initial = initial | dict(self.initial)
            self.fields["seen_at"] = forms.DateTimeField(
                widget=forms.HiddenInput, initial=row.recorded_at.isoformat()
            )
        self.order_fields(self.names)

    @property
    def seen_at(self) -> datetime | None:
        """The version that the page showed."""
        seen_at: datetime | None = self.cleaned_data.get("seen_at")
        return seen_at

    def update(self, values: Mapping[str, Any] | None = None) -> Any:
        """Store these values, or else what the person changed."""
        values = self.values() if values is None else values
        return actions.update(self.actor, type(self.row), self.row.id, values, seen_at=self.seen_at)

    def delete(self) -> None:
        actions.delete(self.actor, type(self.row), self.row.id, seen_at=self.seen_at)

    def catch_up(self) -> None:
        stored = self.fields.keys() & fields_of(type(self.row)).keys()
        stale.catch_up(self, self.actor, self.row, {name: name for name in stored})

    def values(self) -> dict[str, Any]:
        """What to pass to an action: on update only what the person changed."""
        known = fields_of(self.model)
        names = [name for name in (self.changed_data if self.row else self.fields) if name in known]
        return {name: stored_value(self.model, name, self.cleaned_data[name]) for name in names}


def show_refusal(form: forms.Form, refusal: Refusal) -> None:
    """Put a refusal beside its field, or above the form if it has none there."""
    count_refusal(refusal)
    if refusal.status == STALE and isinstance(form, RecordForm) and form.row:
        form.catch_up()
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
    chosen: Selection | None = None,
    danger: bool = False,
    template: str = "portal/parts/form.html",
    **context: Any,
) -> HttpResponse:
    """Show a form; when it is valid, save it by `perform` and go to `done`.

    `done` and `message` may be functions of what `perform` returned. The page asks first if the
    write takes something from anyone, and always with `preview`: see `confirming.save`. A list of
    sentences in `effects` is shown from the start. Cancel goes to the last of the crumbs.
    """
    back, running = own_address(request.GET.get("back", "")), chosen and chosen.running

    def answer(result: Any) -> HttpResponse:
        told = message(result) if callable(message) else message
        return later.conclude(request, told, back or (done(result) if callable(done) else done))

    announced, actor = context.get("effects", []), getattr(form, "actor", None) or actor_of(request)
    # With nothing to fill in, the page opens with its preview.
    opens_asking = request.method != "POST" and not form.visible_fields()
    if opens_asking:
        form.cleaned_data = {}
    if opens_asking or (form.is_valid() and "revise" not in request.POST):
        if actor and chosen and chosen.needs_job:
            return begin_job(request, actor, str(title), chosen)
        try:
            return confirming.save(
                request,
                actor or SYSTEM,
                perform,
                answer,
                preview=preview,
                announced=announced,
                chosen=chosen.rows if chosen else None,
            )
        except confirming.Question as question:
            context |= question.context | {"question": question, "effects": question.effects}
            context["carried"] = typed.fields_sent(request)
        except Refusal as refusal:
            if running or (refusal.status == NOT_FOUND and not refusal.field):
                raise
            if opens_asking:
                context["obstacle"] = refusal.sentence
            else:
                show_refusal(form, refusal)
    context |= {
        "form": form,
        "title": title,
        "intro": intro,
        "submit": submit,
        "crumbs": crumbs,
        "cancel": back or crumbs[-1].href,
        "chosen": chosen,
        "danger": danger,
        "has_preview": preview is not None,
        "is_reusable": not message,
    }
    if running:
        if form.errors:
            raise Refusal(" ".join(str(error) for each in form.errors.values() for error in each))
        finish_asking(running, context)
        return HttpResponse()
    status = HTTPStatus.BAD_REQUEST if form.errors else HTTPStatus.OK
    if "question" in context and context["question"].differences:
        status = HTTPStatus.CONFLICT
    return render(request, template, context, status=status)
