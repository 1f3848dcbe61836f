"""A contract's page, and ending, correcting and withdrawing it with the effect shown first."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.access import DELETE, UPDATE, Actor, Role, visible
from flexreg.actions.asking import objection
from flexreg.actions.rules.contracts import BOUNDS, leaves_the_past_alone
from flexreg.days import day_of, days_after, freeze_line, last_day
from flexreg.models import Contract, ControllableUnit
from flexreg.models.record_time import present
from flexreg.portal.pages import can, fetch, page, require_can
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.fields import DayField
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.tables import facts
from flexreg.portal.units.listing import phase_of
from flexreg.portal.units.revoking import say_of
from flexreg.portal.units.timeline import CONTRACT_LANES, draw, pieces_of
from flexreg.vocabulary import HELP, address_of, history_of, span_of

FACTS = ["unit_id", "provider_id", "valid_from", "valid_to", "recorded_at"]


def _frozen(actor: Actor, contract: Contract) -> set[str]:
    """The bounds that this actor may not touch."""
    return {
        name
        for name in BOUNDS
        if objection(actor, contract, leaves_the_past_alone, to={name: None})
    }


class ContractForm(RecordForm):
    model = Contract
    names = ["contract_reference", "valid_from", "valid_to"]

    def __init__(self, request: HttpRequest, actor: Actor, contract: Contract) -> None:
        super().__init__(request, actor, contract)
        line, frozen = freeze_line(present()), _frozen(actor, contract)
        for name, field in self.fields.items():
            if name == "contract_reference":
                field.disabled = actor.is_in_trouble
            if not isinstance(field, DayField):
                continue
            if name in frozen:
                field.disabled = True
                field.help_text = _("Frozen: it lies more than 14 days back.")
            elif objection(actor, contract, leaves_the_past_alone, to={name: days_after(line, -1)}):
                field.allow(last_day(line) if name == "valid_to" else day_of(line))


class EndForm(ContractForm):
    names = ["valid_to"]

    def __init__(self, request: HttpRequest, actor: Actor, contract: Contract) -> None:
        super().__init__(request, actor, contract)
        last = self.fields["valid_to"]
        last.required = True
        last.help_text = last.help_text.replace(str(HELP["valid_to"]), _("This day is included."))


def before_and_after(actor: Actor, unit_id: int) -> Callable[[Contract], dict[str, Any]]:
    """A preview for `form_page`. Call it before the change, so that it sees both states."""
    lanes, pager = pieces_of(actor, unit_id, QueryDict())

    def preview(contract: Contract) -> dict[str, Any]:
        if contract.is_withdrawn:
            effect = _("Contract %(reference)s is withdrawn.") % {"reference": contract}
        else:
            words = {"reference": contract, "days": span_of(contract.period)}
            effect = _("Contract %(reference)s holds: %(days)s.") % words
        # The contracts alone: the rest is what a contract that is only tried must not show.
        after, _pager = pieces_of(actor, unit_id, QueryDict())
        held = [lane for lane in after if lane[0] in CONTRACT_LANES]
        others = [lane for lane in lanes if lane[0] not in CONTRACT_LANES]
        pictures = draw(lanes, [*held, *others])
        return {"effects": [effect], "pictures": pictures, "is_partial": pager.is_needed}

    return preview


def _crumbs(contract: Contract) -> list[Cell]:
    return [Cell(_("Contracts"), "/contracts/"), Cell(str(contract), address_of(contract))]


@page()
def contract_page(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    contract = fetch(actor, Contract, id)
    here, frozen = address_of(contract), _frozen(actor, contract)
    buttons, note = say_of(actor, contract) if actor.role is Role.EU else ([], "")
    if can(actor, UPDATE, contract) and not (contract.is_withdrawn and actor.is_in_trouble):
        if not contract.is_withdrawn and "valid_to" not in frozen:
            buttons.append(Cell(_("End"), f"{here}end/"))
        buttons.append(
            Cell(_("Restore") if contract.is_withdrawn else _("Correct"), f"{here}edit/")
        )
        if frozen:
            note = _("This contract began more than 14 days ago, so it cannot be withdrawn.")
        elif not contract.is_withdrawn:
            buttons.append(Cell(_("Withdraw"), f"{here}withdraw/", style="danger"))
    sees_unit = visible(actor, ControllableUnit).filter(id=contract.unit_id).exists()
    context: dict[str, Any] = {
        "title": _("Contract %(reference)s") % {"reference": contract},
        "crumbs": _crumbs(contract)[:1],
        "badges": [phase_of(contract)],
        "buttons": [*buttons, Cell(_("History"), history_of(contract))],
        "note": note,
        "facts": facts(
            actor, contract, FACTS + (["end_user_id"] if actor.role is Role.FISO else [])
        ),
    }
    if sees_unit:
        lanes, pager = pieces_of(actor, contract.unit_id, request.GET)
        context |= {"timeline": draw(lanes)[0], "timeline_pager": pager}
    return render(request, "portal/units/contract.html", context)


def _change(
    request: HttpRequest, form: RecordForm, perform: Callable[[], Any], **options: Any
) -> HttpResponse:
    contract = form.row
    return form_page(
        request,
        form,
        perform=perform,
        preview=before_and_after(form.actor, contract.unit_id),
        done=address_of(contract),
        crumbs=_crumbs(contract),
        template="portal/units/contract_change.html",
        **options,
    )


def _update(request: HttpRequest, actor: Actor, id: int, kind: Any, **options: Any) -> HttpResponse:
    contract = fetch(actor, Contract, id)
    require_can(actor, UPDATE, contract)
    form = kind(request, actor, contract)
    return _change(request, form, form.update, message=_("The contract is saved."), **options)


@page()
def correct(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    return _update(
        request, actor, id, ContractForm, title=_("Correct the contract"), submit=_("Save")
    )


@page()
def end(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    title = _("End the contract")
    return _update(request, actor, id, EndForm, title=title, submit=title, danger=True)


@page()
def withdraw(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    contract = fetch(actor, Contract, id)
    require_can(actor, DELETE, contract)
    form = RecordForm(request, actor, contract)

    def perform() -> Contract:
        form.delete()
        return fetch(actor, Contract, id)

    return _change(
        request,
        form,
        perform,
        title=_("Withdraw the contract"),
        intro=_(
            "A withdrawn contract holds on no day, as if it was never made. "
            "A contract that it displaced gets its days back."
        ),
        submit=_("Withdraw the contract"),
        message=_("The contract is withdrawn."),
        danger=True,
    )
