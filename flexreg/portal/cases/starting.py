"""Starting a case: what it is about, which operator, then the rest. Known steps are skipped."""

import re
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg import actions
from flexreg.access import CREATE, Actor, Role, require, visible
from flexreg.actions.asking import objection
from flexreg.actions.rules.market import listed_in, offers_an_active_group
from flexreg.actions.rules.units import suspends_only_active
from flexreg.models import Party
from flexreg.models.alphabet import BY_NAME
from flexreg.portal.cases.comments import offer_comment, send_comment
from flexreg.portal.cases.forms import CaseForm
from flexreg.portal.cases.kinds import SUBJECTS, Kind, list_crumb, names_in, spell_products
from flexreg.portal.cases.offers import GROUNDS, Offers, offers_for, unrepeated
from flexreg.portal.cases.told import who_is_told
from flexreg.portal.header import TRADERS
from flexreg.portal.pages import fetch, page
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.forms import form_page
from flexreg.portal.parts.pickers import PickerField
from flexreg.portal.parts.tables import facts
from flexreg.vocabulary import LABELS, address, address_of

# With more operators to choose from, one is picked by typing.
MOST_LISTED = 12


def asked_id(request: HttpRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else None


@page(TRADERS)
def start(request: HttpRequest, actor: Actor, kind: Kind) -> HttpResponse:
    require(actor, CREATE, kind.model)
    is_own = actor.role is Role.SP and kind.subject == "provider"
    subject_id = actor.party if is_own else asked_id(request, kind.subject)
    if subject_id is None:
        return _pick(request, actor, kind, kind.subject)
    subject = fetch(actor, SUBJECTS[kind.subject], subject_id)
    crumbs = [list_crumb(kind)]
    if href := address(type(subject), subject.id):
        crumbs.append(Cell(subject.name, href))
    context = {"title": kind.start, "crumbs": crumbs}

    grounds = GROUNDS[kind.model]
    draft = kind.model(**{kind.subject_field: subject.id})
    if refusal := objection(
        actor, draft, offers_an_active_group, suspends_only_active, knowing=[subject]
    ):
        context |= {"obstacle": refusal.sentence, "remedy": crumbs[-1]}
        return render(request, "portal/cases/choose.html", context)
    offers, operator_id = offers_for(actor, kind, subject), asked_id(request, "operator")
    if operator_id is None and len(offers) == 1:
        (operator_id,) = offers
    if operator_id in offers:
        case = kind.model(operator_id=operator_id, **{kind.subject_field: subject.id})
        return _finish(request, actor, kind, case, offers[operator_id], crumbs)
    if operator_id is None and len(offers) > MOST_LISTED:
        return _pick(request, actor, kind, "operator")
    if operator_id or not offers:
        context |= {"obstacle": grounds.lack, "remedy": grounds.remedy}
    if len(offers) <= MOST_LISTED:
        context["choices"] = _choices(request, actor, offers)
    return render(request, "portal/cases/choose.html", context)


def _with_answer(request: HttpRequest, name: str, row: Any) -> str:
    query = request.GET.copy()
    query[name] = str(row.id)
    return f"{request.path}?{query.urlencode()}"


def _choices(request: HttpRequest, actor: Actor, offers: Offers) -> list[tuple[str, str, str]]:
    return [
        (row.name, spell_products(sorted(offers[row.id])), _with_answer(request, "operator", row))
        for row in visible(actor, Party).filter(id__in=offers).order_by(*BY_NAME)
    ]


def _pick(request: HttpRequest, actor: Actor, kind: Kind, name: str) -> HttpResponse:
    form = forms.Form(request.POST if request.method == "POST" else None, label_suffix="")
    form.fields[name] = picker = PickerField(actor, name, label=LABELS[f"{name}_id"])
    if not picker.rows.exists():
        context = {"title": kind.start, "crumbs": [list_crumb(kind)]}
        nothing = _("There is nothing to choose from yet.")
        context["obstacle"] = f"{nothing} {kind.purpose}"
        return render(request, "portal/cases/choose.html", context)
    return form_page(
        request,
        form,
        title=kind.start,
        intro=kind.purpose,
        submit=_("Continue"),
        perform=lambda: form.cleaned_data[name],
        done=lambda row: _with_answer(request, name, row),
        message="",
        crumbs=[list_crumb(kind)],
    )


def _finish(
    request: HttpRequest, actor: Actor, kind: Kind, case: Any, products: set[int], crumbs: Any
) -> HttpResponse:
    about = {name: getattr(case, name) for name in (kind.subject_field, "operator_id")}
    form = CaseForm(request, actor, kind, products=products)
    if products:
        wished = products if len(products) == 1 else {asked_id(request, "product")}
        form.initial["product_type_ids"] = list(wished)
    if kind.effect:
        offer_comment(form, actor, kind)
    elif products:
        standing = visible(actor, kind.model).filter(**about).exclude(status=kind.refusal)
        listed = listed_in(unrepeated(standing)).get(case.operator_id, set())
        if repeated := sorted(products & listed):
            sentence = _("You have already applied for: %(products)s.")
            form.fields["product_type_ids"].help_text = sentence % {
                "products": spell_products(repeated)
            }

    def create() -> Any:
        created = actions.create(actor, kind.model, form.values() | about)
        send_comment(form, actor, created)
        return created

    def preview(created: Any) -> dict[str, Any]:
        reason = _("Reason: %(reason)s.") % {"reason": created.get_reason_display()}
        effect = kind.effect % names_in(actor, kind, created)
        lasts = _("The suspension starts at once and holds until it is lifted.")
        return {"effects": [effect, lasts, reason, *who_is_told(actor, created)]}

    submit = _("Send the application") if products else _("Open the prequalification")
    return form_page(
        request,
        form,
        title=kind.start,
        submit=_("Suspend") if kind.effect else submit,
        perform=create,
        preview=preview if kind.effect else None,
        danger=bool(kind.effect),
        done=address_of,
        message=_("The suspension is in force.") if kind.effect else _("The operator is told."),
        crumbs=crumbs,
        template="portal/cases/form.html",
        facts=facts(actor, case, list(about)),
    )
