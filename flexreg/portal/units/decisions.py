"""Setting the status or the grid validation of one unit, or of many from the list."""

from collections.abc import Callable
from typing import Any, ClassVar

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from flexreg import actions
from flexreg.access import UPDATE, Actor, Role, require, visible
from flexreg.actions.rules.units import validation_time
from flexreg.models import ControllableUnit, Status, Validation
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.bulk import chosen_units, write_all
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.fields import form_field
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.lists import selection
from flexreg.portal.units.detail import crumbs_to
from flexreg.portal.units.listing import unit_listing
from flexreg.vocabulary import number


class StatusForm(RecordForm):
    model: ClassVar[Any] = ControllableUnit

    status = forms.ChoiceField(
        label=gettext_lazy("New status"),
        widget=forms.RadioSelect,
        choices=[
            (Status.ACTIVE, gettext_lazy("Active: it can deliver")),
            (Status.INACTIVE, gettext_lazy("Inactive: out of use for now")),
            (Status.TERMINATED, gettext_lazy("Terminated: out of use for good")),
        ],
    )

    def decision(self) -> dict[str, Any]:
        return {"status": self.cleaned_data["status"]}

    def effects(self) -> list[str]:
        status = self.cleaned_data["status"]
        effects = [_("The status becomes: %(status)s.") % {"status": Status(status).label}]
        if status != Status.ACTIVE:
            effects.append(_("A unit that is not active does not count towards its groups."))
        if status == Status.TERMINATED:
            effects.append(_("Only the register's operator can undo a termination."))
        return effects


class ValidationForm(RecordForm):
    model = ControllableUnit
    names = ["grid_validation_status", "grid_validation_notes"]

    grid_validation_status = forms.ChoiceField(
        label=gettext_lazy("Decision"),
        widget=forms.RadioSelect,
        choices=[
            (Validation.VALIDATED, gettext_lazy("Validate")),
            (Validation.IN_PROGRESS, gettext_lazy("Mark as in progress")),
            (Validation.INCOMPLETE_INFORMATION, gettext_lazy("Ask for more information")),
            (Validation.FAILED, gettext_lazy("Refuse")),
        ],
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # For many units there is no row, and the fields would be those of a new one.
        notes = form_field(ControllableUnit, "grid_validation_notes")
        notes.help_text = _("The provider reads these.")
        self.fields["grid_validation_notes"] = notes

    def clean(self) -> None:
        asks = self.cleaned_data.get("grid_validation_status") == Validation.INCOMPLETE_INFORMATION
        if asks and not self["grid_validation_notes"].data:
            self.add_error("grid_validation_notes", _("Say what you need to know."))

    def decision(self) -> dict[str, Any]:
        status = self.cleaned_data["grid_validation_status"]
        values = self.values() | {"grid_validation_status": status}
        if self.row is None and not values["grid_validation_notes"]:
            del values["grid_validation_notes"]
        return values | validation_time(status, timezone.now())

    def effects(self) -> list[str]:
        status = Validation(self.cleaned_data["grid_validation_status"])
        effects = [_("Grid validation becomes: %(status)s.") % {"status": status.label}]
        if status == Validation.FAILED:
            effects.append(_("A refused unit does not count towards its groups."))
        return [*effects, _("The provider is told.")]


def _apply(actor: Actor, units: QuerySet[Any], values: dict[str, Any], seen_at: Any) -> int:
    named = units.order_by("id").values_list("id", "name")
    writes = [(name, actions.Write(values, unit_id, seen_at)) for unit_id, name in named]
    return write_all(actor, UPDATE, ControllableUnit, writes)


def _decide(
    request: HttpRequest,
    actor: Actor,
    unit_id: int | None,
    kind: type[StatusForm | ValidationForm],
    title: str,
    is_routine: Callable[[dict[str, Any]], bool],
) -> HttpResponse:
    require(actor, UPDATE, ControllableUnit)
    unit = None if unit_id is None else fetch(actor, ControllableUnit, unit_id)
    if unit:
        require_can(actor, UPDATE, unit)
        units, crumbs = visible(actor, ControllableUnit).filter(id=unit.id), crumbs_to(unit)
    else:
        units, crumbs = selection(request, unit_listing(actor)), [Cell(_("Units"), "/units/")]
    count = 1 if unit else units.count()
    intro = "" if unit else chosen_units(count)
    wished = {"status": request.GET["status"]} if unit and "status" in request.GET else {}
    form = kind(request, actor, unit, initial=wished)
    asks = not unit or (form.is_valid() and not is_routine(form.decision()))
    saved = ngettext("%(count)s unit is saved.", "%(count)s units are saved.", count)
    return form_page(
        request,
        form,
        title=title,
        intro=intro,
        submit=_("Save"),
        perform=lambda: _apply(actor, units, form.decision(), form.seen_at),
        preview=(lambda count: {"effects": filter(None, [intro, *form.effects()])})
        if asks
        else None,
        done=crumbs[-1].href or "/",
        message=_("The unit is saved.") if unit else saved % {"count": number(count)},
        crumbs=crumbs,
    )


@page({Role.SP, Role.FISO})
def set_status(request: HttpRequest, actor: Actor, id: int | None = None) -> HttpResponse:
    def is_routine(values: dict[str, Any]) -> bool:
        return bool(values["status"] == Status.ACTIVE)

    return _decide(request, actor, id, StatusForm, _("Change status"), is_routine)


@page({Role.SO, Role.FISO})
def validate(request: HttpRequest, actor: Actor, id: int | None = None) -> HttpResponse:
    def is_routine(values: dict[str, Any]) -> bool:
        return bool(values["grid_validation_status"] != Validation.FAILED)

    return _decide(request, actor, id, ValidationForm, _("Decide grid validation"), is_routine)
