"""Rules on applications, prequalifications and the suspensions that rest on them."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import CREATE, UPDATE, Role
from flexreg.actions.change import Change, rule
from flexreg.models import (
    GridSuspension,
    GroupApplication,
    GroupSuspension,
    Prequalification,
    ProviderApplication,
    ProviderSuspension,
    Purchase,
    PurchaseStatus,
)
from flexreg.refusals import Refusal

# Product types by operator.
Products = dict[int, set[int]]


def _added_types(change: Change[Any]) -> set[int]:
    before = change.before.product_type_ids if change.before else ()
    return set(change.row.product_type_ids).difference(before)


def listed_in(cases: Iterable[Any]) -> Products:
    return _by_operator((row.operator_id, row.product_type_ids) for row in cases)


def bought_in(purchases: Iterable[Purchase]) -> Products:
    active = (row for row in purchases if row.status == PurchaseStatus.ACTIVE)
    return _by_operator((row.operator_id, [row.product_type_id]) for row in active)


def qualified_in(applications: Iterable[ProviderApplication]) -> Products:
    """What a provider may offer its groups for."""
    return listed_in(row for row in applications if row.status == "qualified")


def approved_in(applications: Iterable[Any]) -> Products:
    """What a provider or a group may be suspended for."""
    return listed_in(row for row in applications if row.in_force)


def approving_operators(prequalifications: Iterable[Prequalification]) -> set[int]:
    return {row.operator_id for row in prequalifications if row.in_force}


def _by_operator(pairs: Iterable[tuple[int, Iterable[int]]]) -> Products:
    products: Products = {}
    for operator_id, product_types in pairs:
        products.setdefault(operator_id, set()).update(product_types)
    return products


def _of_its_operator(change: Change[Any], products: Products) -> set[int]:
    return products.get(change.row.operator_id, set())


def _refuse_types(product_types: set[int], sentence: str) -> None:
    if product_types:
        ids = ", ".join(map(str, sorted(product_types)))
        raise Refusal(sentence % {"ids": ids}, field="product_type_ids")


def _refuse_unbought(change: Change[Any], product_types: set[int]) -> None:
    purchases = change.facts.where(Purchase, "operator_id", change.row.operator_id)
    bought = _of_its_operator(change, bought_in(purchases))
    _refuse_types(product_types - bought, _("The operator does not buy product type %(ids)s."))


def _needs_time(change: Change[Any], field: str, *statuses: str) -> None:
    if change.row.status in statuses and getattr(change.row, field) is None:
        sentence = _("The status %(status)s needs its time of approval.")
        raise Refusal(sentence % {"status": change.row.status}, field=field)


def _needs_no_time(change: Change[Any], field: str, status: str) -> None:
    if change.row.status == status and getattr(change.row, field) is not None:
        sentence = _("The status %(status)s needs the time of approval cleared.")
        raise Refusal(sentence % {"status": status}, field=field)


@rule("STATUS-VAL003", [ProviderApplication, Prequalification], on=UPDATE)
def never_requested_again(change: Change[Any]) -> None:
    """The status never returns to `requested`."""
    if change.becomes("status", "requested"):
        raise Refusal(_("The status cannot return to requested."), field="status")


@rule("SPPA-SP002", ProviderApplication, on=UPDATE, binds=Role.SP, always=True)
def amends_only_a_request(change: Change[ProviderApplication]) -> None:
    """The provider changes an application only while it is `requested` and not in force."""
    if change.row.status != "requested" or change.row.in_force:
        raise Refusal(
            _("The operator has taken up this application, so you can no longer change it."),
            field="product_type_ids",
            hint=_("Make a new application for other product types."),
        )


@rule("SPPA-VAL001", ProviderApplication)
def applies_for_what_is_bought(change: Change[ProviderApplication]) -> None:
    """The operator buys every product type that is applied for or added."""
    _refuse_unbought(change, _added_types(change))


@rule("SPPA-VAL002", ProviderApplication)
def qualified_has_a_time(change: Change[ProviderApplication]) -> None:
    """`qualified` needs `qualified_at`."""
    _needs_time(change, "qualified_at", "qualified")


@rule("SPPA-VAL003", ProviderApplication)
def not_qualified_has_no_time(change: Change[ProviderApplication]) -> None:
    """`not_qualified` needs `qualified_at` to be null."""
    _needs_no_time(change, "qualified_at", "not_qualified")


@rule("SPPS-VAL001", ProviderSuspension)
def suspends_a_qualified_provider(change: Change[ProviderSuspension]) -> None:
    """Every product type that is suspended or added is in an application in force."""
    applications = change.facts.provider_applications(change.row.provider_id)
    qualified = _of_its_operator(change, approved_in(applications))
    _refuse_types(
        _added_types(change) - qualified,
        _("The operator has not qualified this provider for product type %(ids)s."),
    )


@rule("SPGGP-VAL001", Prequalification)
def approved_has_a_time(change: Change[Prequalification]) -> None:
    """`approved` and `conditionally_approved` need `prequalified_at`."""
    _needs_time(change, "prequalified_at", "approved", "conditionally_approved")


@rule("SPGGP-VAL002", Prequalification)
def not_approved_has_no_time(change: Change[Prequalification]) -> None:
    """`not_approved` needs `prequalified_at` to be null."""
    _needs_no_time(change, "prequalified_at", "not_approved")


@rule("SPGGS-VAL001", GridSuspension, on=CREATE)
def suspends_a_prequalified_group(change: Change[GridSuspension]) -> None:
    """The operator's prequalification of the group is in force."""
    prequalifications = change.facts.prequalifications(change.row.group_id)
    if change.row.operator_id not in approving_operators(prequalifications):
        raise Refusal(_("The operator has not prequalified this group."), field="group_id")


@rule("SPGPA-SP001", GroupApplication, on=UPDATE, binds=Role.SP)
def only_resubmits(change: Change[GroupApplication]) -> None:
    """The provider's only change of status is from `rejected` to `requested`."""
    move = (change.before and change.before.status, change.row.status)
    if change.changed("status") and move != ("rejected", "requested"):
        raise Refusal(_("You can only set a rejected application to requested."), field="status")


@rule("SPGPA-SP002", GroupApplication, on=UPDATE, binds=Role.SP, always=True)
def amends_only_an_open_offer(change: Change[GroupApplication]) -> None:
    """The provider changes an application only while `requested` or `rejected`, not in force."""
    stored = change.before or change.row
    if stored.status not in ("requested", "rejected") or stored.in_force:
        raise Refusal(
            _("The operator has taken up this application, so you can no longer change it."),
            field="product_type_ids",
            hint=_("Make a new application for other product types."),
        )


@rule("SPGPA-VAL001", GroupApplication, on=CREATE)
def offers_an_active_group(change: Change[GroupApplication]) -> None:
    """The group is `active`."""
    if change.facts.group(change.row.group_id).status != "active":
        raise Refusal(_("Activate the group before you apply for it."), field="group_id")


def _types_at_stake(change: Change[GroupApplication]) -> set[int]:
    """All its product types, unless the change only annotates, withdraws or rejects."""
    application = change.row
    advances = change.changed("status") and application.status != "rejected"
    approves = any(
        change.changed(name) and getattr(application, name) is not None
        for name in ("prequalified_at", "verified_at")
    )
    is_at_stake = advances or approves or change.changed("product_type_ids")
    return set(application.product_type_ids) if is_at_stake else set()


@rule("SPGPA-VAL002", GroupApplication)
def offers_what_is_bought(change: Change[GroupApplication]) -> None:
    """The operator buys every product type. Rejecting is always possible."""
    _refuse_unbought(change, _types_at_stake(change))


@rule("SPGPA-VAL003", GroupApplication)
def offered_by_a_qualified_provider(change: Change[GroupApplication]) -> None:
    """The operator has `qualified` the provider for every type. Rejecting is always possible."""
    provider_id = change.facts.group(change.row.group_id).provider_id
    applications = change.facts.provider_applications(provider_id)
    qualified = _of_its_operator(change, qualified_in(applications))
    _refuse_types(
        _types_at_stake(change) - qualified,
        _("The operator has not qualified this provider for product type %(ids)s."),
    )


@rule("SPGPA-VAL004", GroupApplication)
def prequalified_has_a_time(change: Change[GroupApplication]) -> None:
    """`prequalified` needs `prequalified_at`."""
    _needs_time(change, "prequalified_at", "prequalified")


@rule("SPGPA-VAL005", GroupApplication)
def verified_has_a_time(change: Change[GroupApplication]) -> None:
    """`verified` needs `verified_at`."""
    _needs_time(change, "verified_at", "verified")


@rule("SPGPA-VAL006", GroupApplication)
def rejected_has_no_time(change: Change[GroupApplication]) -> None:
    """`rejected` needs `prequalified_at` and `verified_at` to be null."""
    _needs_no_time(change, "prequalified_at", "rejected")
    _needs_no_time(change, "verified_at", "rejected")


@rule("SPGPS-VAL001", GroupSuspension, on=CREATE)
def suspends_an_admitted_group(change: Change[GroupSuspension]) -> None:
    """Every product type is in an application in force from this group to this operator."""
    applications = change.facts.applications(change.row.group_id)
    admitted = _of_its_operator(change, approved_in(applications))
    _refuse_types(
        set(change.row.product_type_ids) - admitted,
        _("The operator has not admitted this group for product type %(ids)s."),
    )
