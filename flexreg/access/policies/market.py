"""Policies on products, applications, prequalifications and their suspensions."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.matrix import CREATE, HISTORY, READ, UPDATE, WRITE
from flexreg.access.policies.groups import addressed_groups, of_own_groups, of_readable_groups
from flexreg.access.policy import everything, own, reads, with_history
from flexreg.models import (
    GridSuspension,
    GroupApplication,
    GroupSuspension,
    Prequalification,
    ProductType,
    ProviderApplication,
    ProviderApplicationStatus,
    ProviderSuspension,
    Purchase,
)
from flexreg.models.periods import Span, overlap

FISO, SO, SP = Role.FISO, Role.SO, Role.SP


def _sharing_a_product(applications: Any, actor: Actor, subject: str) -> QuerySet[Any]:
    """The applications to this operator that concern a suspension's provider or group."""
    return applications.filter(
        operator_id=actor.party,
        product_type_ids__overlap=OuterRef("product_type_ids"),
        **{subject: OuterRef(subject)},
    )


def _at_the_same_time() -> Q:
    theirs = Span(OuterRef("recorded_at"), OuterRef("replaced_at"))
    return overlap(Span("recorded_at", "replaced_at"), theirs)


everything("PT-COM001", ProductType, MARKET_PARTIES, READ)

everything("SOPT-COM001", Purchase, MARKET_PARTIES, HISTORY)
everything("SOPT-COM002", Purchase, MARKET_PARTIES, READ)
everything("SOPT-FISO001", Purchase, FISO, READ, CREATE, UPDATE)
own("SOPT-SO001", Purchase, SO, "operator_id", CREATE, UPDATE)

everything("SPPA-FISO001", ProviderApplication, FISO, READ, UPDATE)
everything("SPPA-SO001", ProviderApplication, SO, READ)
own("SPPA-SO002", ProviderApplication, SO, "operator_id", UPDATE)
own("SPPA-SP001", ProviderApplication, SP, "provider_id", READ, CREATE)
# The rule of the same key says when.
own("SPPA-SP002", ProviderApplication, SP, "provider_id", UPDATE)


with_history("SPPA-COM001", ProviderApplication, MARKET_PARTIES, "Rows that it can read.")


everything("SPPS-FISO001", ProviderSuspension, FISO, READ, *WRITE)
everything("SPPS-FISO002", ProviderSuspension, FISO, HISTORY)
own("SPPS-SO001", ProviderSuspension, SO, "operator_id", READ, *WRITE)
own("SPPS-SO002", ProviderSuspension, SO, "operator_id", HISTORY)
own("SPPS-SP001", ProviderSuspension, SP, "provider_id", READ)
own("SPPS-SP002", ProviderSuspension, SP, "provider_id", HISTORY)


@reads("SPPS-SO003", ProviderSuspension, SO)
def of_qualified_providers(actor: Actor) -> Q:
    """Those of a provider that it has qualified for one of the product types."""
    applications = _sharing_a_product(ProviderApplication.objects, actor, "provider_id")
    return Q(Exists(applications.filter(status=ProviderApplicationStatus.QUALIFIED)))


@reads("SPPS-SO004", ProviderSuspension, SO, HISTORY)
def of_then_qualified_providers(actor: Actor) -> Q:
    """Versions from a time when it had qualified the provider for one of the product types."""
    versions = _sharing_a_product(ProviderApplication.history, actor, "provider_id")
    qualified = versions.filter(status=ProviderApplicationStatus.QUALIFIED)
    return Q(Exists(qualified.filter(_at_the_same_time())))


everything("SPGGP-FISO001", Prequalification, FISO, READ, CREATE, UPDATE)
own("SPGGP-SO001", Prequalification, SO, "operator_id", READ, UPDATE)
of_own_groups("SPGGP-SP001", Prequalification, READ)


@reads("SPGGP-SO002", Prequalification, SO)
def beside_its_prequalifications(actor: Actor) -> Q:
    """Every row of a group on which it has a row of its own."""
    return Q(group__in=addressed_groups(actor, Prequalification))


with_history("SPGGP-COM001", Prequalification, MARKET_PARTIES, "Rows that it can read.")


everything("SPGGS-FISO001", GridSuspension, FISO, READ, *WRITE)
everything("SPGGS-FISO002", GridSuspension, FISO, HISTORY)
own("SPGGS-SO001", GridSuspension, SO, "operator_id", READ, *WRITE)
own("SPGGS-SO002", GridSuspension, SO, "operator_id", HISTORY)
reads("SPGGS-SO003", GridSuspension, SO, READ)(of_readable_groups)
reads("SPGGS-SO004", GridSuspension, SO, HISTORY)(of_readable_groups)
of_own_groups("SPGGS-SP001", GridSuspension, READ)
of_own_groups("SPGGS-SP002", GridSuspension, HISTORY)

everything("SPGPA-FISO001", GroupApplication, FISO, READ, UPDATE)
own("SPGPA-SO002", GroupApplication, SO, "operator_id", UPDATE)
of_own_groups("SPGPA-SP001", GroupApplication, READ, CREATE)
# The rule of the same key says when.
of_own_groups("SPGPA-SP002", GroupApplication, UPDATE)


@reads("SPGPA-SO001", GroupApplication, SO)
def beside_its_applications(actor: Actor) -> Q:
    """Every row of a group that has a row addressed to it."""
    return Q(group__in=addressed_groups(actor, GroupApplication))


with_history("SPGPA-COM001", GroupApplication, MARKET_PARTIES, "Rows that it can read.")


everything("SPGPS-FISO001", GroupSuspension, FISO, READ, *WRITE)
everything("SPGPS-FISO002", GroupSuspension, FISO, HISTORY)
own("SPGPS-SO001", GroupSuspension, SO, "operator_id", READ, *WRITE)
own("SPGPS-SO002", GroupSuspension, SO, "operator_id", HISTORY)
of_own_groups("SPGPS-SP001", GroupSuspension, READ)
of_own_groups("SPGPS-SP002", GroupSuspension, HISTORY)


@reads("SPGPS-SO003", GroupSuspension, SO)
def of_admitted_groups(actor: Actor) -> Q:
    """Those of a group that it has admitted for one of the product types."""
    applications = _sharing_a_product(GroupApplication.objects, actor, "group_id")
    return Q(Exists(applications.filter(GroupApplication.IN_FORCE)))


@reads("SPGPS-SO004", GroupSuspension, SO, HISTORY)
def of_then_admitted_groups(actor: Actor) -> Q:
    """Versions from a time when it had admitted the group for one of the product types."""
    versions = _sharing_a_product(GroupApplication.history, actor, "group_id")
    return Q(Exists(versions.filter(GroupApplication.IN_FORCE, _at_the_same_time())))
