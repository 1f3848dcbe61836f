"""Changing a case's products or reason, resubmitting an application, and lifting a suspension."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from flexreg.access import DELETE, UPDATE, Actor, Role, rights
from flexreg.actions.asking import objection
from flexreg.actions.rules import market
from flexreg.actions.rules.units import suspends_only_active
from flexreg.models import ControllableUnit
from flexreg.portal.cases.forms import CaseForm
from flexreg.portal.cases.kinds import Kind, crumbs_to, names_in
from flexreg.portal.cases.offers import products_for
from flexreg.portal.cases.told import who_is_told
from flexreg.portal.header import TRADERS
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.cells import Reader
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.refusals import FORBIDDEN, Refusal
from flexreg.vocabulary import address_of

AMENDING = (market.amends_only_a_request, market.amends_only_an_open_offer)
AGAIN = {"status": "requested"}


def changeable(actor: Actor, kind: Kind) -> list[str]:
    """The fields that `change` offers."""
    writable = rights(kind.model).writable(actor.role, UPDATE)
    return [name for name in CaseForm.names if name in writable]


def resubmits(actor: Actor, kind: Kind, case: Any) -> bool:
    if actor.role is not Role.SP or kind.refusal is None or case.status != kind.refusal:
        return False
    return not objection(actor, case, market.never_requested_again, *AMENDING, to=AGAIN)


def change_title(actor: Actor, kind: Kind, case: Any) -> str:
    if resubmits(actor, kind, case):
        return _("Resubmit")
    names = changeable(actor, kind)
    if "reason" not in names:
        return _("Change products")
    return _("Change reason") if len(names) == 1 else _("Change products or reason")


def obstacle_to_change(actor: Actor, kind: Kind, case: Any) -> str | None:
    """Why a rule would refuse any change by a party whose policies allow one."""
    if objection(actor, case, *AMENDING):
        return _("The operator has taken up this application. For other products, make a new one.")
    if "product_type_ids" in changeable(actor, kind) and not products_for(actor, case):
        return _("The operator buys no product that it has qualified the company for.")
    if kind.subject == "unit":
        unit = Reader(actor).record(ControllableUnit, case.unit_id)
        anew = kind.model(unit_id=case.unit_id)
        if unit and objection(actor, anew, suspends_only_active, knowing=[unit]):
            return _("The unit is not active, so the suspension can be lifted but not changed.")
    return None


@page(TRADERS)
def change(request: HttpRequest, actor: Actor, kind: Kind, id: int) -> HttpResponse:
    case = fetch(actor, kind.model, id)
    require_can(actor, UPDATE, case)
    names = changeable(actor, kind)
    if not names:
        raise Refusal(_("Your party is not allowed to make this change."), status=FORBIDDEN)
    if obstacle := obstacle_to_change(actor, kind, case):
        raise Refusal(obstacle, status=FORBIDDEN)
    products = products_for(actor, case) if "product_type_ids" in names else set()
    form = CaseForm(request, actor, kind, case, products=products)
    again = AGAIN if resubmits(actor, kind, case) else {}

    def preview(changed: Any) -> dict[str, Any]:
        effect = kind.effect % names_in(actor, kind, changed)
        return {"effects": [effect, *who_is_told(actor, changed)]}

    asks = kind.effect and form.is_valid() and "product_type_ids" in form.changed_data
    return form_page(
        request,
        form,
        title=change_title(actor, kind, case),
        intro=_("The application goes back to the operator's queue.") if again else "",
        submit=_("Resubmit") if again else _("Save"),
        perform=lambda: form.update(form.values() | again),
        preview=preview if asks else None,
        done=address_of(case),
        message=_("The application is resubmitted.") if again else _("The change is saved."),
        crumbs=crumbs_to(actor, kind, case),
    )


@page(TRADERS)
def lift(request: HttpRequest, actor: Actor, kind: Kind, id: int) -> HttpResponse:
    case = fetch(actor, kind.model, id)
    require_can(actor, DELETE, case)
    form, names = RecordForm(request, actor, case), names_in(actor, kind, case)

    def preview(lifted: None) -> dict[str, Any]:
        ends = _("The suspension of %(subject)s by %(operator)s ends at once. Any others stay.")
        goes = _("Its comments are removed with it. The history is kept.")
        return {"effects": [ends % names, goes, *who_is_told(actor, case)]}

    return form_page(
        request,
        form,
        title=_("Lift the suspension"),
        submit=_("Lift the suspension"),
        perform=form.delete,
        done=kind.address,
        message=_("The suspension is lifted."),
        crumbs=crumbs_to(actor, kind, case),
        preview=preview,
    )
