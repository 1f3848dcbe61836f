"""Policies on comments: one set, declared for each of the six threads."""

from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import Exact

from flexreg import models
from flexreg.access.actor import Actor, Role
from flexreg.access.facts import Facts
from flexreg.access.matrix import CREATE, HISTORY, READ, UPDATE
from flexreg.access.policies.groups import groups_of
from flexreg.access.policy import everything, reads, writes
from flexreg.models import THREADS, Comment, Contract, Identity, PartyType, Record, Visibility
from flexreg.models.derived import probe
from flexreg.models.periods import holding
from flexreg.models.record_time import present

KEY_PREFIXES: dict[type[Record], str] = {
    models.UnitSuspension: "CUSC",
    models.ProviderApplication: "SPPAC",
    models.ProviderSuspension: "SPPSC",
    models.Prequalification: "SPGGPC",
    models.GridSuspension: "SPGGSC",
    models.GroupSuspension: "SPGPSC",
}

_PRIVATE = Q(visibility=Visibility.SAME_PARTY)


def involving(actor: Actor, case: type[Record], at: datetime) -> QuerySet[Any]:
    """The versions of the cases in which a party is involved, which outlast a deleted case."""
    versions = case.history.all()
    if actor.role is Role.SO:
        return versions.filter(operator_id=actor.party)
    if case is models.UnitSuspension:
        contracts = Contract.objects.filter(
            holding(at), provider_id=actor.party, unit_id=OuterRef("unit_id")
        )
        began_before = contracts.filter(valid_from__lt=OuterRef("replaced_at"))
        return versions.filter(Q(Exists(contracts), replaced_at=None) | Q(Exists(began_before)))
    if case in (models.ProviderApplication, models.ProviderSuspension):
        return versions.filter(provider_id=actor.party)
    return versions.filter(group__in=groups_of(actor))


def by_another_provider(actor: Actor) -> Q:
    """Comments that a provider never reads, although a unit's thread passes on with the unit."""
    authors = Identity.objects.filter(party__type=PartyType.SERVICE_PROVIDER)
    return probe(authors.filter(id=OuterRef("created_by")).exclude(party_id=actor.party))


def _declare(prefix: str, case: type[Record], thread: type[Comment]) -> None:
    everything(f"{prefix}-FISO001", thread, Role.FISO, READ, CREATE, UPDATE)
    everything(f"{prefix}-FISO002", thread, Role.FISO, HISTORY)

    def ours(actor: Actor) -> Q:
        return Q(created_by__in=Identity.objects.filter(party_id=actor.party).values("id"))

    def addressed(actor: Actor, private: Q) -> Q:
        shared = Q(case_id__in=involving(actor, case, present()).values("id"))
        if actor.role is Role.SP and case is models.UnitSuspension:
            shared &= ~by_another_provider(actor)
        return (private & ours(actor)) | (~private & shared)

    @writes(f"{prefix}-SO001", thread, Role.SO, CREATE)
    @writes(f"{prefix}-SP001", thread, Role.SP, CREATE)
    def involved(actor: Actor, comment: Comment, facts: Facts) -> bool:
        """On cases in which it is involved."""
        return involving(actor, case, facts.now).filter(id=comment.case_id).exists()

    @reads(f"{prefix}-SO002", thread, Role.SO)
    @reads(f"{prefix}-SP002", thread, Role.SP)
    def meant_for_it(actor: Actor) -> Q:
        """Its party's private comments, and shared ones on its cases, never a rival provider's."""
        return addressed(actor, _PRIVATE)

    @reads(f"{prefix}-SO003", thread, Role.SO, HISTORY)
    @reads(f"{prefix}-SP003", thread, Role.SP, HISTORY)
    def last_meant_for_it(actor: Actor) -> Q:
        """Likewise, by the comment's latest version, but never another party's private version."""
        latest = thread.history.filter(id=OuterRef("id")).order_by("-recorded_at")
        visibility = Subquery(latest.values("visibility")[:1])
        is_private_now = Q(Exact(visibility, Visibility.SAME_PARTY.value))
        return addressed(actor, is_private_now) & (~_PRIVATE | ours(actor))

    @writes(f"{prefix}-COM001", thread, {Role.SO, Role.SP}, UPDATE)
    def author(actor: Actor, comment: Comment, facts: Facts) -> bool:
        """Comments that its own identity wrote."""
        return comment.created_by == actor.identity_id


for _case, _prefix in KEY_PREFIXES.items():
    _declare(_prefix, _case, THREADS[_case])
