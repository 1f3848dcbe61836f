"""Policies on groups, their memberships and the grants that share them."""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db.models import BigIntegerField, Model, Q, QuerySet
from guardian.shortcuts import get_objects_for_group

from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.facts import Facts, group_id_of
from flexreg.access.matrix import CREATE, DELETE, HISTORY, READ, UPDATE, WRITE, Operation
from flexreg.access.policy import (
    Reader,
    everything,
    own,
    policy,
    reads,
    visible_to_role,
    with_history,
)
from flexreg.models import Grant, Group, GroupApplication, Membership, Prequalification
from flexreg.models.compiled import compiled, fetched
from flexreg.models.derived import Source, is_any
from flexreg.models.groups import SHARE_PERMISSION, grant_holder, group_reference
from flexreg.models.prepared import run_prepared

FISO, MO, SO, SP, TP = Role.FISO, Role.MO, Role.SO, Role.SP, Role.TP


def groups_of(actor: Actor) -> QuerySet[Group]:
    return Group.objects.filter(provider_id=actor.party)


@cache
def _in_own_groups(model: type[Model]) -> Reader:
    if model is Membership:
        return lambda actor: _in_groups(_own_groups, actor)
    return lambda actor: Q(**{f"{group_reference(model)}__in": groups_of(actor).values("id")})


def of_own_groups(key: str, model: type[Model], *operations: Operation) -> None:
    """Declare a provider's policy over the rows that belong to its groups."""

    def is_in_own_group(actor: Actor, row: Any, facts: Facts) -> bool:
        group_id = group_id_of(row)
        return group_id is not None and facts.group_provider(group_id) == actor.party_id

    policy(
        key,
        model,
        SP,
        operations,
        "Rows of its own groups.",
        rows=_in_own_groups(model),
        allows=is_in_own_group,
    )


def addressed_groups(actor: Actor, model: type[Model]) -> QuerySet[Any, Any]:
    """The groups with a prequalification, or an application, for this operator to decide."""
    return model._default_manager.filter(operator_id=actor.party).values("group")


@compiled
def _own_groups(actor: Actor) -> QuerySet[Any, Any]:
    return groups_of(actor).values("id")


@compiled
def _readable_groups(actor: Actor) -> QuerySet[Any, Any]:
    return visible_to_role(actor, Group).values("id")


def _ids(groups: Callable[[Actor], Source], actor: Actor) -> str:
    """As one text: an operator may have hundreds, and Django would prepare each."""
    select = groups(actor)
    [(ids,)] = run_prepared(f"SELECT ARRAY({select.sql})::text", select.params)
    return str(ids)


def _in_groups(groups: Callable[[Actor], Source], actor: Actor) -> Q:
    """Groups differ a thousandfold in members, and PostgreSQL can tell only by their ids."""
    return is_any("group_id", fetched(ArrayField(BigIntegerField()), _ids, groups, actor))


def in_readable_groups(actor: Actor) -> Q:
    return _in_groups(_readable_groups, actor)


everything("SPG-FISO001", Group, FISO, READ, CREATE, UPDATE)
own("SPG-SP001", Group, SP, "provider_id", READ, CREATE, UPDATE)


@reads("SPG-SO001", Group, SO)
def impacting(actor: Actor) -> Q:
    """Groups with a grid prequalification that it can read."""
    return Q(id__in=addressed_groups(actor, Prequalification))


@reads("SPG-SO002", Group, SO)
def offered(actor: Actor) -> Q:
    """Groups with a product application to it."""
    return Q(id__in=addressed_groups(actor, GroupApplication))


@reads("SPG-MO001", Group, MO)
@reads("SPG-TP001", Group, TP)
def shared(actor: Actor) -> Q:
    """Groups that are shared with it now."""
    groups = get_objects_for_group(
        grant_holder(actor.party), SHARE_PERMISSION, Group, any_perm=True, accept_global_perms=False
    )
    return Q(id__in=groups.values("id"))


with_history("SPG-COM001", Group, MARKET_PARTIES, "Groups that it can read.")


everything("SPGM-FISO001", Membership, FISO, READ, *WRITE)
everything("SPGM-FISO002", Membership, FISO, HISTORY)
# SPGM-VAL001 keeps a membership within the provider's contracts.
of_own_groups("SPGM-SP001", Membership, CREATE, UPDATE)
of_own_groups("SPGM-SP002", Membership, READ, DELETE)
of_own_groups("SPGM-SP003", Membership, HISTORY)


@reads("SPGM-SO002", Membership, SO, HISTORY)
@reads("SPGM-SO001", Membership, SO)
@reads("SPGM-MO001", Membership, MO)
@reads("SPGM-TP001", Membership, TP)
def of_readable_groups(actor: Actor) -> Q:
    """Rows of groups that it can read."""
    return Q(group__in=visible_to_role(actor, Group).values("id"))


everything("SPGG-FISO001", Grant, FISO, READ, HISTORY, CREATE, DELETE)
of_own_groups("SPGG-SP001", Grant, READ, HISTORY, CREATE, DELETE)
own("SPGG-MO001", Grant, MO, "party_id", READ, HISTORY)
own("SPGG-TP001", Grant, TP, "party_id", READ, HISTORY)
