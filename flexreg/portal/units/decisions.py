"""Setting the status or the grid validation of one unit, or of many from the list."""

from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from flexreg import actions
from flexreg.access import UPDATE, Actor, Role, require
from flexreg.actions.rules.units import validation_time
from flexreg.models import ControllableUnit, Status, Validation
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.bulk import Named, require_any, selection, set_aside
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.notes import NotedForm
from flexreg.portal.units.detail import crumbs_to
from flexreg.portal.units.listing import unit_listing
from flexreg.vocabulary import address_of, number

# The decisions that are previewed even for one unit.
GRAVE = {
    "status": (Status.INACTIVE, Status.TERMINATED),
    "grid_validation_status": (Validation.FAILED,),
}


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


class ValidationForm(NotedForm):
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
        self.ask_for_note()

    def clean(self) -> None:
        asks = self.cleaned_data.get("grid_validation_status") == Validation.INCOMPLETE_INFORMATION
        if asks and not self.note and not self.has_error("grid_validation_notes"):
            self.add_error("grid_validation_notes", _("Say what you need to know."))

    def decision(self) -> dict[str, Any]:
        status = self.cleaned_data["grid_validation_status"]
        values = self.values() | {"grid_validation_status": status}
        return values | validation_time(status, timezone.now())

    def effects(self) -> list[str]:
        status = Validation(self.cleaned_data["grid_validation_status"])
        effects = [_("Grid validation becomes: %(status)s.") % {"status": status.label}]
        if status == Validation.FAILED:
            effects.append(_("A refused unit does not count towards its groups."))
        return [*effects, self.note_effect(), _("The provider is told.")]


Kind = type[StatusForm | ValidationForm]


def _decide_one(
    request: HttpRequest, actor: Actor, unit_id: int, kind: Kind, title: str
) -> HttpResponse:
    unit = fetch(actor, ControllableUnit, unit_id)
    require_can(actor, UPDATE, unit)
    wished = {"status": request.GET["status"]} if "status" in request.GET else {}
    form = kind(request, actor, unit, initial=wished)
    asks = form.is_valid() and any(
        form.cleaned_data.get(name) in grave for name, grave in GRAVE.items()
    )
    return form_page(
        request,
        form,
        title=title,
        submit=_("Save"),
        perform=lambda: form.update(form.decision()),
        preview=(lambda saved: {"effects": form.effects()}) if asks else None,
        done=address_of(unit),
        message=_("The unit is saved."),
        crumbs=crumbs_to(unit),
    )


def _saved(named: Named) -> str:
    count = sum(not write.refusal for _name, write in named)
    sentence = ngettext("%(count)s unit is saved.", "%(count)s units are saved.", count)
    return sentence % {"count": number(count)}


def _decide(
    request: HttpRequest, actor: Actor, unit_id: int | None, kind: Kind, title: str
) -> HttpResponse:
    require(actor, UPDATE, ControllableUnit)
    if unit_id is not None:
        return _decide_one(request, actor, unit_id, kind, title)
    chosen, form = selection(request, actor, unit_listing(actor)), kind(request, actor)

    def perform() -> Named:
        values, units = form.decision(), chosen.rows.order_by("id").values_list("id", "name")
        named = [(name, actions.Write(values, unit_id)) for unit_id, name in units]
        chosen.write_each(actor, UPDATE, ControllableUnit, named)
        require_any(named)
        return named

    return form_page(
        request,
        form,
        title=title,
        intro=chosen.sentence,
        chosen=chosen,
        submit=_("Save"),
        perform=perform,
        preview=lambda named: {"effects": [chosen.sentence, *set_aside(named), *form.effects()]},
        done="/units/",
        message=_saved,
        crumbs=[Cell(_("Units"), "/units/")],
    )


@page({Role.SP, Role.FISO})
def set_status(request: HttpRequest, actor: Actor, id: int | None = None) -> HttpResponse:
    return _decide(request, actor, id, StatusForm, _("Change status"))


@page({Role.SO, Role.FISO})
def validate(request: HttpRequest, actor: Actor, id: int | None = None) -> HttpResponse:
    return _decide(request, actor, id, ValidationForm, _("Decide grid validation"))
