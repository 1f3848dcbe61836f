"""Ready for market: the checklist for one operator and product, with whose turn it is."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg import models
from flexreg.access import CREATE, Actor, Role, may, visible
from flexreg.days import day_of
from flexreg.models import Group, Party
from flexreg.models.record_time import present
from flexreg.portal.cases import kinds
from flexreg.portal.cases.kinds import Kind
from flexreg.portal.groups.listing import crumbs_to
from flexreg.portal.pages import fetch, page
from flexreg.portal.parts.cells import Cell, Reader, plain
from flexreg.portal.parts.fields import DayField
from flexreg.reports.readiness import ROLES, counts_on, readiness
from flexreg.reports.totals import sizes_today
from flexreg.vocabulary import PRODUCTS, address_of

Market = tuple[int, int]


@dataclass(frozen=True)
class Step:
    what: Any
    # The party that must take it, if the actor may know.
    party_id: int | None
    link: Cell | None = None


class MarketForm(forms.Form):
    market = forms.ChoiceField()
    on = DayField(required=False)


def _markets(actor: Actor, group: Group) -> list[Market]:
    """Those applied for by the group first, then by the company, then whatever else is bought."""
    applications: list[Any] = [
        visible(actor, models.GroupApplication).filter(group=group),
        visible(actor, models.ProviderApplication).filter(provider_id=group.provider_id),
    ]
    bought = visible(actor, models.Purchase).filter(status=models.PurchaseStatus.ACTIVE)
    markets: list[Market] = []
    for rows in applications:
        # Grouped, since a provider can apply for the same again and again.
        asked = rows.values_list("operator_id", "product_type_ids").annotate(first=Min("id"))
        for operator_id, products, _first in asked.order_by("first"):
            markets += [(operator_id, product) for product in products]
    markets += bought.order_by("id").values_list("operator_id", "product_type_id")
    return [
        market
        for market in dict.fromkeys(markets)
        if actor.role is not Role.SO or market[0] == actor.party_id
    ]


@dataclass(frozen=True)
class Steps:
    """The way to mend each check, in a method named after it."""

    actor: Actor
    group: Group
    operator_id: int
    product: int

    def provider_qualified(self) -> Step:
        return self._application(kinds.COMPANY_APPLICATION, provider_id=self.group.provider_id)

    def provider_not_suspended(self) -> Step:
        return self._lift(
            self._in_market(kinds.PROVIDER_SUSPENSION, provider_id=self.group.provider_id)
        )

    def group_active(self) -> Step:
        link = Cell(_("Open the group"), address_of(self.group))
        return Step(_("Add members and activate the group."), self.group.provider_id, link)

    def grid_prequalified(self) -> Step:
        cases = visible(self.actor, models.Prequalification).filter(group=self.group)
        counting = cases.filter(counts_on(day_of(present())))
        if case := counting.exclude(models.Prequalification.IN_FORCE).order_by("id").first():
            return self._waiting(kinds.PREQUALIFICATION, case)
        if self.group.status == models.Status.NEW:
            return Step(_("The operators are asked when the group is activated."), None)
        if not sizes_today(self.actor, [self.group]):
            what = _("Add a unit that is a member today and under contract.")
            return Step(what, self.group.provider_id)
        return Step(_("The impacted operators check the group."), None)

    def grid_not_suspended(self) -> Step:
        return self._lift(visible(self.actor, models.GridSuspension).filter(group=self.group))

    def group_admitted(self) -> Step:
        return self._application(kinds.GROUP_APPLICATION, group=self.group.id)

    def group_not_suspended(self) -> Step:
        return self._lift(self._in_market(kinds.GROUP_SUSPENSION, group=self.group))

    def has_usable_unit(self) -> Step:
        link = Cell(_("See the members"), f"/units/?group={self.group.id}")
        what = _("Add an active unit, and have its grid operator validate it.")
        return Step(what, self.group.provider_id, link)

    def provider_in_good_standing(self) -> Step:
        return Step(
            _("The provider takes the matter up with the register's operator."),
            self.group.provider_id,
        )

    def _in_market(self, kind: Kind, **subject: Any) -> Any:
        market = {"operator_id": self.operator_id, "product_type_ids__contains": [self.product]}
        return visible(self.actor, kind.model).filter(**subject, **market)

    def _application(self, kind: Kind, **subject: Any) -> Step:
        if case := self._in_market(kind, **subject).order_by("-id").first():
            return self._waiting(kind, case)
        query = f"?operator={self.operator_id}&product={self.product}"
        query += f"&group={self.group.id}" if kind.subject == "group" else ""
        applies = may(self.actor, CREATE, kind.model)
        link = Cell(kind.start, f"{kind.address}new/{query}") if applies else None
        return Step(_("The provider applies to the operator."), self.group.provider_id, link)

    def _waiting(self, kind: Kind, case: Any) -> Step:
        meaning = kind.statuses[case.status]
        party_id = case.operator_id if meaning.turn == "operator" else self.group.provider_id
        return Step(meaning.next_step, party_id, Cell(_("Open the case"), address_of(case)))

    def _lift(self, suspensions: Any) -> Step:
        what = _("The operator lifts the suspension when its cause is mended.")
        if case := suspensions.order_by("id").first():
            return Step(what, case.operator_id, Cell(_("Open the case"), address_of(case)))
        return Step(what, None)


@page(set(ROLES))
def readiness_page(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    group = fetch(actor, Group, id)
    context: dict[str, Any] = {"title": _("Ready for market"), "crumbs": crumbs_to(group)}
    markets = {f"{market[0]}-{market[1]}": market for market in _markets(actor, group)}
    if not markets:
        return render(request, "portal/groups/readiness.html", context)

    reader = Reader(actor)
    reader.expect(Party, *(operator_id for operator_id, _product in markets.values()))
    form = MarketForm({"market": next(iter(markets))} | request.GET.dict())
    form.fields["market"].widget.choices = form.fields["market"].choices = [  # type: ignore[attr-defined]
        (key, f"{reader.reference(Party, operator_id).text}: {PRODUCTS[product]}")
        for key, (operator_id, product) in markets.items()
    ]
    context["form"] = form
    if form.is_valid():
        steps = Steps(actor, group, *markets[form.cleaned_data["market"]])
        context |= _report(steps, reader, form.cleaned_data["on"])
    return render(request, "portal/groups/readiness.html", context)


def _report(steps: Steps, reader: Reader, day: Any) -> dict[str, Any]:
    report = readiness(steps.actor, steps.group.id, steps.operator_id, steps.product, day)
    checks = []
    for check in report.checks:
        # What to do next is a question about today.
        step = None if check.passed or day else getattr(steps, check.name)()
        who = step and step.party_id and reader.reference(Party, step.party_id).text
        is_ours = step and step.party_id == steps.actor.party_id
        checks.append((check, step, _("you") if is_ours else who))
    return {
        "badges": [
            Cell(_("Ready"), tone="good") if report.ready else Cell(_("Not ready"), tone="warn")
        ],
        "checks": checks,
        "figures": [
            (_("Usable units"), plain(report.usable_units)),
            (_("kW up"), plain(round(report.capacity_up))),
            (_("kW down"), plain(round(report.capacity_down))),
        ],
    }
