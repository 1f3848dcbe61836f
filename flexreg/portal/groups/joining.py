"""Adding units to a group. The rules themselves say which can join, and why another cannot."""

from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from flexreg import actions
from flexreg.access import CREATE, Actor, require, visible
from flexreg.actions.rules.groups import fits, longest_stay
from flexreg.days import day_of, days_after
from flexreg.models import Contract, ControllableUnit, Group, Membership, Prequalification
from flexreg.models.periods import unended
from flexreg.models.record_time import present
from flexreg.portal.groups.listing import crumbs_to
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.bulk import Named, require_any, selection, set_aside
from flexreg.portal.parts.cells import Cell, Reader
from flexreg.portal.parts.fields import DayField
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.lists import Listing, Rows, choice, list_page
from flexreg.portal.parts.pickers import PickerField
from flexreg.portal.parts.tables import Column, column, paged
from flexreg.portal.units.listing import unit_listing
from flexreg.reports.readiness import counts_on
from flexreg.reports.search import found_by
from flexreg.vocabulary import LABELS, address_of, number


class JoiningForm(RecordForm):
    model = Membership

    valid_from = DayField(label=LABELS["valid_from"])
    valid_to = DayField(
        label=LABELS["valid_to"],
        required=False,
        help_text=gettext_lazy("This day is included. Leave it empty to follow each contract."),
    )


def _contracts(actor: Actor, group: Group) -> QuerySet[Contract]:
    return visible(actor, Contract).filter(provider_id=group.provider_id, valid_from__isnull=False)


def _writes(
    actor: Actor, group: Group, units: Any, start: datetime, end: datetime | None
) -> dict[int, actions.Write]:
    """By unit. With no end, a membership lasts for as long as the contracts do without a gap."""
    held: dict[int, list[Contract]] = {unit_id: [] for unit_id in units}
    for contract in _contracts(actor, group).filter(unit_id__in=held):
        held[contract.unit_id].append(contract)
    joining = {"group_id": group.id, "valid_from": start}
    return {
        unit_id: actions.Write(
            joining | {"unit_id": unit_id, "valid_to": end or longest_stay(group, contracts, start)}
        )
        for unit_id, contracts in held.items()
    }


def _listing(actor: Actor, group: Group) -> Listing:
    """The provider's units that are not in the group, now or later."""
    now = present()
    theirs = _contracts(actor, group).filter(unit_id=OuterRef("id"))
    joined = visible(actor, Membership).filter(unended(now), group=group, unit_id=OuterRef("id"))

    @paged
    def verdicts(reader: Reader) -> dict[int, actions.Write]:
        writes = _writes(actor, group, [unit.id for unit in reader.rows], days_after(now, 0), None)
        actions.foresee(actor, CREATE, Membership, list(writes.values()))
        return writes

    def verdict(reader: Reader, unit: ControllableUnit) -> Cell:
        refusal = verdicts(reader)[unit.id].refusal
        return Cell(refusal.sentence, style="muted") if refusal else Cell(_("Yes"), tone="good")

    def by_verdict(rows: Rows, answer: str) -> Rows:
        fitting = fits(group, visible(actor, Contract), now)
        return rows.filter(fitting if answer == "yes" else ~fitting)

    return Listing(
        _("Add units"),
        visible(actor, ControllableUnit).filter(
            Exists(theirs.filter(unended(now))), ~Exists(joined)
        ),
        [
            column("name", link=True),
            column("regulation_direction", minor=True),
            column("maximum_available_capacity", minor=True),
            column("status", minor=True),
            Column(_("Can join today"), verdict),
        ],
        empty=_("There is no unit to add. A unit needs a contract with the group's provider."),
        search=lambda rows, text: rows.filter(found_by(actor, text)),
        search_hint=_("Name, UUID, accounting point or contract"),
        filters={
            "fits": choice(_("Can join today"), [("yes", _("Yes")), ("no", _("No"))], by_verdict),
            "status": None,
            "regulation_direction": None,
        },
        order="name",
        bulk=[Cell(_("Add to the group"), f"{address_of(group)}add-units/", style="primary")],
        crumbs=crumbs_to(group),
    )


def _managed(actor: Actor, group_id: int) -> Group:
    group = fetch(actor, Group, group_id)
    require_can(actor, CREATE, Membership(group_id=group_id))
    return group


@page()
def candidates(request: HttpRequest, actor: Actor, id: int) -> HttpResponseBase:
    return list_page(request, actor, _listing(actor, _managed(actor, id)))


def _joins(named: Named, group: Group) -> str:
    count = sum(not write.refusal for _name, write in named)
    joins = ngettext("%(count)s unit joins %(group)s.", "%(count)s units join %(group)s.", count)
    return joins % {"count": number(count), "group": group}


@page()
def add(request: HttpRequest, actor: Actor, id: int | None = None) -> HttpResponse:
    """From a group's candidates, or from the list of units with a group still to pick."""
    require(actor, CREATE, Membership)
    known = None if id is None else _managed(actor, id)
    chosen = selection(request, actor, _listing(actor, known) if known else unit_listing(actor))
    form = JoiningForm(request, actor, initial={"valid_from": day_of(present())})
    if known is None:
        form.fields = {"group_id": PickerField(actor, "group", label=_("Group"))} | form.fields

    def group() -> Group:
        picked: Group = known or form.cleaned_data["group_id"]
        return picked

    def perform() -> Named:
        names, values = dict(chosen.rows.order_by("id").values_list("id", "name")), form.values()
        writes = _writes(actor, group(), names, values["valid_from"], values["valid_to"])
        named = [(names[unit_id], write) for unit_id, write in writes.items()]
        chosen.write_each(actor, CREATE, Membership, named)
        require_any(named)
        return named

    def preview(named: Named) -> dict[str, Any]:
        counting = counts_on(form.cleaned_data["valid_from"]) & ~Prequalification.IN_FORCE
        waits = visible(actor, Prequalification).filter(counting, group=group())
        advice = _("To give the operator time to approve, go back and choose a later first day.")
        effects = [_joins(named, group()), *set_aside(named)]
        return {"effects": effects, "advice": waits.exists() and advice}

    return form_page(
        request,
        form,
        title=_("Add to the group") if known else _("Add to a group"),
        intro=chosen.sentence,
        chosen=chosen,
        submit=_("Add"),
        perform=perform,
        preview=preview,
        done=lambda named: address_of(group()),
        message=lambda named: _joins(named, group()),
        crumbs=crumbs_to(known) if known else [Cell(_("Units"), "/units/")],
    )
