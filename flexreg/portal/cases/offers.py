"""What the pages offer for a new case: the rules' grounds, in the rows that the actor sees."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, QuerySet, When
from django.utils.translation import gettext_lazy as _

from flexreg import models
from flexreg.access import CREATE, Actor, Role, visible
from flexreg.actions.rules.market import (
    approved_in,
    approving_operators,
    bought_in,
    listed_in,
    qualified_in,
)
from flexreg.portal.cases.kinds import Kind, provider_of
from flexreg.portal.pages import can
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.pickers import CANDIDATES

# By operator, the products on offer. A kind without products has empty sets.
Offers = dict[int, set[int]]


@dataclass(frozen=True)
class Grounds:
    """What a new case rests on."""

    # Takes the actor and the case's subject.
    offers: Callable[[Actor, Any], Offers]
    # Why there is no offer, and where to go about it.
    lack: Any
    remedy: Cell | None = None


def unrepeated(applications: QuerySet[Any]) -> QuerySet[Any]:
    """The latest of each run that asks and stands alike. A provider can apply again and again."""
    alike = ("operator_id", "product_type_ids", "status", "holds")
    holds = Case(When(applications.model.IN_FORCE, then=True), default=False)
    found: QuerySet[Any] = applications.annotate(holds=holds).order_by(*alike, "-id")
    return found.distinct(*alike)


def _bought(actor: Actor, provider: Any = None) -> Offers:
    return bought_in(visible(actor, models.Purchase))


def _sellable(actor: Actor, provider_id: int | None) -> Offers:
    applications = visible(actor, models.ProviderApplication).filter(provider=provider_id)
    bought = _bought(actor)
    return {
        operator_id: both
        for operator_id, products in qualified_in(unrepeated(applications)).items()
        if (both := products & bought.get(operator_id, set()))
    }


def _without_one(actor: Actor, model: Any, operators: Iterable[int], **subject: Any) -> Offers:
    """For the kinds of which an operator has at most one for each subject."""
    taken = set(visible(actor, model).filter(**subject).values_list("operator_id", flat=True))
    return {operator_id: set() for operator_id in operators if operator_id not in taken}


def _operators(actor: Actor) -> Iterable[int]:
    return CANDIDATES["operator"](actor).values_list("id", flat=True)


def _unasked(actor: Actor, group: models.Group) -> Offers:
    return _without_one(actor, models.Prequalification, _operators(actor), group=group)


def _impacted(actor: Actor, unit: models.ControllableUnit) -> Offers:
    ours = models.UnitSuspension(unit_id=unit.id, operator_id=actor.party)
    operators = _operators(actor) if can(actor, CREATE, ours) else []
    return _without_one(actor, models.UnitSuspension, operators, unit_id=unit.id)


def _approving(actor: Actor, group: models.Group) -> Offers:
    operators = approving_operators(visible(actor, models.Prequalification).filter(group=group))
    return _without_one(actor, models.GridSuspension, operators, group=group)


def _unsuspended(actor: Actor, application: Any, suspension: Any, **subject: Any) -> Offers:
    approved = approved_in(unrepeated(visible(actor, application).filter(**subject)))
    suspended = listed_in(visible(actor, suspension).filter(**subject))
    return {
        operator_id: left
        for operator_id, products in approved.items()
        if (left := products - suspended.get(operator_id, set()))
    }


def _delivered_by_group(actor: Actor, group: models.Group) -> Offers:
    return _unsuspended(actor, models.GroupApplication, models.GroupSuspension, group=group)


def _delivered_by_provider(actor: Actor, provider: models.Party) -> Offers:
    return _unsuspended(
        actor, models.ProviderApplication, models.ProviderSuspension, provider=provider
    )


GROUNDS: dict[Any, Grounds] = {
    models.ProviderApplication: Grounds(
        _bought,
        _("You can apply only to an operator that is buying a product."),
        Cell(_("See who buys what"), "/products/"),
    ),
    models.Prequalification: Grounds(
        _unasked, _("An operator has at most one grid prequalification for a group.")
    ),
    models.GroupApplication: Grounds(
        lambda actor, group: _sellable(actor, group.provider_id),
        _("The operator must first qualify your company for a product that it is buying."),
        Cell(_("See your company applications"), "/applications/company/"),
    ),
    models.UnitSuspension: Grounds(
        _impacted,
        _(
            "An operator can suspend a unit that it connects or that is in a group it "
            "prequalifies, unless it has suspended the unit already."
        ),
    ),
    models.GridSuspension: Grounds(
        _approving,
        _(
            "An operator can suspend a group that it has approved for its grid, unless it has "
            "suspended the group already."
        ),
    ),
    models.GroupSuspension: Grounds(
        _delivered_by_group,
        _(
            "An operator can suspend the products that it has admitted the group for, unless it "
            "has suspended them already."
        ),
    ),
    models.ProviderSuspension: Grounds(
        _delivered_by_provider,
        _(
            "An operator can suspend the products that it has qualified the provider for, unless "
            "it has suspended them already."
        ),
    ),
}


def offers_for(actor: Actor, kind: Kind, subject: Any) -> Offers:
    """An operator acts only in its own name."""
    offers = GROUNDS[kind.model].offers(actor, subject)
    if actor.role is Role.SO:
        return {actor.party: offers[actor.party]} if actor.party in offers else {}
    return offers


def products_for(actor: Actor, case: Any) -> set[int]:
    """The products that a change to a case may leave it with."""
    if isinstance(case, models.GroupApplication):
        # Its products are all checked again, where other kinds check only the added ones.
        return _sellable(actor, provider_of(actor, case)).get(case.operator_id, set())
    offers = GROUNDS[type(case)].offers(actor, case.provider_id)
    return offers.get(case.operator_id, set()) | set(case.product_type_ids)


def lapsed_products(actor: Actor, case: Any) -> list[int]:
    """The products that keep a group application from any status but `rejected`."""
    if not isinstance(case, models.GroupApplication):
        return []
    return sorted(set(case.product_type_ids) - products_for(actor, case))
