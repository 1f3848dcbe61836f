"""Registering a unit: look up the meter, pick or describe a unit, and make the contract."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg import actions
from flexreg.access import CREATE, Actor, Role, require
from flexreg.access.facts import Facts
from flexreg.actions.lookups import look_up_units
from flexreg.actions.rules.contracts import holder_to_give_notice
from flexreg.days import day_of, freeze_line, last_day, switching_window
from flexreg.models import Contract, ControllableUnit, Status, TechnicalResource
from flexreg.models.identifiers import validate_end_user, validate_gsrn
from flexreg.models.record_time import present
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.fields import form_field, stored_value
from flexreg.portal.parts.forms import RecordForm, form_page, show_refusal
from flexreg.portal.parts.paging import page_of
from flexreg.portal.saving import locker
from flexreg.portal.units.contracts import before_and_after
from flexreg.portal.units.editing import UnitForm
from flexreg.reading.texts import compact
from flexreg.refusals import Refusal
from flexreg.vocabulary import address

START = "/units/register/"
# A lookup's answer is kept, since asking again would notify the end user again.
LOOKUP_LIFE = timedelta(hours=1)
# Enough of a unit's equipment to know it by.
MOST_NAMED = 10

CONTRACT_FIELDS = ["contract_reference", "valid_from", "valid_to"]


class DigitsField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off"})
        super().__init__(widget=widget, **options)

    def to_python(self, value: Any) -> str:
        return compact(super().to_python(value) or "")


class LookupForm(forms.Form):
    accounting_point = DigitsField(
        label=gettext_lazy("Accounting point"),
        help_text=gettext_lazy("The meter's id of 18 digits, as on the electricity bill."),
        validators=[validate_gsrn],
    )
    end_user = DigitsField(
        label=gettext_lazy("End user"),
        help_text=gettext_lazy(
            "National id or organisation number. The end user is told of the lookup."
        ),
        validators=[validate_end_user],
    )


class RegistrationForm(RecordForm):
    """A contract, with a new unit before it and equipment after it where those apply."""

    model = Contract
    names = CONTRACT_FIELDS

    def __init__(self, request: HttpRequest, actor: Actor, *, is_new: bool, is_held: bool) -> None:
        super().__init__(request, actor)
        # A later lookup at the same point, in another tab, may have found someone else.
        self.fields["seen"] = forms.CharField(widget=forms.HiddenInput, required=False)
        now = present()
        start: Any = self.fields["valid_from"]
        start.required = True
        if is_held:
            window = switching_window(now)
            start.allow(day_of(window.start), last_day(window.end))
            start.initial = day_of(window.start)
        else:
            start.allow(day_of(freeze_line(now)))
            start.initial = day_of(now)
            self.fields["resource"] = form_field(
                TechnicalResource, "name", label=_("Equipment"), required=False
            )
            self.fields["resource"].help_text = _("Such as Charger. More can be added later.")
            self.fields["details"] = form_field(TechnicalResource, "details")
            self.fields["status"] = forms.BooleanField(
                label=_("Activate the unit now"), required=False
            )
        if is_new:
            self.fields |= {name: form_field(ControllableUnit, name) for name in UnitForm.names}

    @property
    def sections(self) -> list[tuple[str, str, dict[str, Any]]]:
        equipment_note = _(
            "Only if the contract holds today. A unit needs equipment to be activated."
        )
        sections = [
            (_("Find the meter"), "", list(LookupForm.base_fields)),
            (_("The unit"), "", UnitForm.names),
            (_("The contract"), "", CONTRACT_FIELDS),
            (_("Technical resource"), equipment_note, ["resource", "details", "status"]),
        ]
        return [
            (heading, note, {"visible_fields": [self[name] for name in names]})
            for heading, note, names in sections
            if names[0] in self.fields
        ]

    def save(self, found: dict[str, Any], unit_id: int | None) -> Contract:
        typed = self.cleaned_data
        if unit_id is None:
            values = {name: typed[name] for name in UnitForm.names} | {"point_id": found["point"]}
            unit_id = actions.create(self.actor, ControllableUnit, values).id
        parties = {"provider_id": self.actor.party, "end_user_id": found["end_user"]}
        contract = actions.create(
            self.actor, Contract, self.values() | parties | {"unit_id": unit_id}
        )

        asked = [name for name in ("resource", "details", "status") if typed.get(name)]
        if asked and present() not in contract.period:
            raise Refusal(_("This can be done only once the contract holds."), field=asked[0])
        if typed.get("details") and not typed["resource"]:
            raise Refusal(_("Name the equipment that these details describe."), field="resource")
        if typed.get("resource"):
            details = stored_value(TechnicalResource, "details", typed["details"])
            resource = {"unit_id": unit_id, "name": typed["resource"], "details": details}
            actions.create(self.actor, TechnicalResource, resource)
        if typed.get("status"):
            actions.update(self.actor, ControllableUnit, unit_id, {"status": Status.ACTIVE})
        return contract


def _frame(step: int) -> dict[str, Any]:
    steps = [_("Find the meter"), _("Choose the unit"), _("Contract and equipment")]
    return {
        "title": _("Register a unit"),
        "crumbs": [Cell(_("Units"), "/units/")],
        "steps": steps,
        "step": step,
    }


def _remembered(request: HttpRequest, actor: Actor, point_id: int) -> dict[str, Any] | None:
    found: dict[str, Any] | None = locker.get(request, f"lookup {actor.party} {point_id}")
    return found


def _look_up(request: HttpRequest, actor: Actor, form: forms.Form) -> dict[str, Any] | None:
    """What a form's accounting point and end user lead to. A refusal goes on the form."""
    typed = form.cleaned_data
    try:
        found = look_up_units(actor, typed["end_user"], gsrn=typed["accounting_point"])
    except Refusal as refusal:
        show_refusal(form, refusal)
        return None
    units = [
        {
            "id": unit.id,
            "name": unit.name,
            "equipment": [row.name for row in found.technical_resources if row.unit_id == unit.id],
        }
        for unit in found.units
    ]
    kept = {
        "point": found.point.id,
        "gsrn": found.point.business_id,
        "end_user": found.end_user_id,
        "units": units,
    }
    locker.put(request, f"lookup {actor.party} {found.point.id}", kept, LOOKUP_LIFE)
    return kept


@page(Role.SP)
def look_up(request: HttpRequest, actor: Actor) -> HttpResponse:
    require(actor, CREATE, Contract)
    form = LookupForm(request.POST if request.method == "POST" else None)
    if form.is_valid() and (found := _look_up(request, actor, form)):
        return redirect(f"{START}{found['point']}/{'' if found['units'] else 'new/'}")
    obstacle = "expired" in request.GET and _("The lookup has expired. Look the meter up again.")
    return _lookup_page(request, form, step=1, is_reusable=True, obstacle=obstacle)


def _lookup_page(request: HttpRequest, form: forms.Form, step: int, **context: Any) -> HttpResponse:
    context = _frame(step) | {"form": form, "submit": _("Look up"), "cancel": "/units/"} | context
    return render(
        request, "portal/units/register.html", context, status=400 if form.errors else 200
    )


def _renew(
    request: HttpRequest, actor: Actor, point_id: int, unit_id: int | None
) -> dict[str, Any] | HttpResponse:
    """For a form that has outlived its lookup: a new one, or the same form asking for it."""
    form = RegistrationForm(
        request, actor, is_new=unit_id is None, is_held="resource" not in request.POST
    )
    form.fields |= LookupForm().fields
    if form.is_valid() and (found := _look_up(request, actor, form)):
        if found["point"] == point_id:
            return found
        form.add_error("accounting_point", _("This form is for another accounting point."))
    sentence = _("The lookup has expired, so nothing was saved. Give the two numbers again.")
    form.add_error(None, sentence)
    return _lookup_page(request, form, step=3, submit=_("Continue"))


@page(Role.SP)
def choose(request: HttpRequest, actor: Actor, point_id: int) -> HttpResponse:
    found = _remembered(request, actor, point_id)
    if found is None:
        return redirect(f"{START}?expired")
    units = page_of(request.GET, found["units"])
    context = _frame(2) | {"found": found, "units": units, "most_named": MOST_NAMED}
    return render(request, "portal/units/choose.html", context)


@page(Role.SP)
def finish(
    request: HttpRequest, actor: Actor, point_id: int, unit_id: int | None = None
) -> HttpResponse:
    found: Any = _remembered(request, actor, point_id)
    if found is None and request.method != "POST":
        return redirect(f"{START}?expired")
    seen = found and str(found["end_user"])
    if found is None or request.POST.get("seen", seen) != seen:
        found = _renew(request, actor, point_id, unit_id)
        if isinstance(found, HttpResponse):
            return found
    names = {unit["id"]: unit["name"] for unit in found["units"]}
    if unit_id is not None and unit_id not in names:
        raise actions.not_found(ControllableUnit)
    # CUSP-VAL002 would tell any provider this much. Who holds it is not shown.
    holder = unit_id and holder_to_give_notice(Facts(present()), unit_id)
    form = RegistrationForm(request, actor, is_new=unit_id is None, is_held=bool(holder))
    form.initial["seen"] = found["end_user"]
    options: dict[str, Any] = _frame(3) | {
        "template": "portal/units/register.html",
        "submit": _("Register"),
    }
    options["intro"] = _("A new unit at accounting point %(gsrn)s.") % {"gsrn": found["gsrn"]}
    if unit_id is not None:
        compare = before_and_after(actor, unit_id)
        displaced = _(
            "Any other provider's contract gives way from your first day. "
            "That provider, the grid operator and the end user are told. "
            "It gets its days back if you withdraw yours or start it later."
        )

        def preview(result: Contract) -> dict[str, Any]:
            shown = compare(result)
            return shown | {"effects": [*shown["effects"], displaced]}

        if holder == actor.party:
            intro = _("You hold %(name)s today. To keep it longer, correct the contract you have.")
        elif holder:
            intro = _(
                "%(name)s has a provider, so this is a switch. It needs two to four weeks' notice."
            )
        else:
            intro = _("%(name)s has no provider today.")
        options |= {"preview": preview, "intro": intro % {"name": names[unit_id]}}
        options["submit"] = _("Make the contract")
    return form_page(
        request,
        form,
        perform=lambda: form.save(found, unit_id),
        done=lambda contract: address(ControllableUnit, contract.unit_id) or "/",
        message=_("The unit is registered.") if unit_id is None else _("The contract is made."),
        **options,
    )
