"""Policies on events, notifications and notices.

An event goes with the version that it wrote or deleted. So a party reads an event if it reads that
version, whichever policy lets it. `access/event_shortcut.py` finds those events quickly.
"""

from datetime import timedelta
from functools import reduce
from operator import or_

from django.db.models import Case, OuterRef, Q, When
from django.db.models.lookups import Exact

from flexreg import models
from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.matrix import READ, UPDATE
from flexreg.access.policies.comments import by_another_provider
from flexreg.access.policy import everything, history_visible_to_role, own, policies_for, reads
from flexreg.access.time_bound import TIME_BOUND, during_periods
from flexreg.models import Event, Notification, Record
from flexreg.models.derived import probe
from flexreg.models.messages import EVENT_PARENTS

FISO, EU = Role.FISO, Role.EU

# An event's version is the one that was current at its time, or for a deletion just before.
_INSTANT = OuterRef("time") - Case(
    When(Exact(OuterRef("action"), "delete"), then=timedelta(microseconds=1)), default=timedelta(0)
)

everything("EVENT-FISO001", Event, FISO, READ)


@reads("EVENT-COM001", Event, MARKET_PARTIES - {FISO})
def notified(actor: Actor) -> Q:
    """Events that it was notified of, but for a provider never another provider's comment."""
    told = probe(Notification.objects.filter(party_id=actor.party, event_id=OuterRef("id")))
    if actor.role is not Role.SP:
        return told
    # Nobody is notified of such a comment any more, but an upgraded register may hold that.
    thread = models.THREADS[models.UnitSuspension]
    theirs = thread.history.filter(by_another_provider(actor), id=OuterRef("record_id"))
    return told & ~(Q(resource=thread._meta.db_table) & probe(theirs))


@reads("EVENT-COM001", Event, MARKET_PARTIES - {FISO})
def of_visible_versions(actor: Actor) -> Q:
    """Changes that wrote or deleted a version that it can read."""
    changes = (_changes(actor, model) for model in evented_for(actor))
    return Q(action__in=["create", "update", "delete"]) & reduce(or_, changes)


def evented_for(actor: Actor) -> list[type[Record]]:
    """The models that have events, and of which the actor can read anything."""
    return [model for model in EVENT_PARENTS if policies_for(actor, READ, model)]


def _changes(actor: Actor, model: type[Record]) -> Q:
    versions = history_visible_to_role(actor, model).filter(id=OuterRef("record_id"))
    its_version = versions.filter(
        Q(replaced_at=None) | Q(replaced_at__gt=_INSTANT), recorded_at__lte=_INSTANT
    )
    changes = Q(resource=model._meta.db_table) & probe(its_version)
    if actor.role in TIME_BOUND and model in (models.TechnicalResource, models.UnitSuspension):
        # A former party still reads the last version, and must not learn that it is gone.
        return changes & (~Q(action="delete") | during_periods(actor, "time"))
    return changes


@reads("EVENT-EU001", Event, EU)
def of_its_units(actor: Actor) -> Q:
    """A unit's events, lookups included, from its time as end user of the accounting point."""
    return Q(resource="controllable_unit") & during_periods(actor, "time")


@reads("EVENT-EU002", Event, EU)
def of_their_contracts(actor: Actor) -> Q:
    """Contract events from its time as end user of the accounting point."""
    return Q(resource="controllable_unit_service_provider") & during_periods(actor, "time")


@reads("EVENT-EU003", Event, EU)
def of_their_resources(actor: Actor) -> Q:
    """Technical resource events from its time as end user of the accounting point."""
    return Q(resource="technical_resource") & during_periods(actor, "time")


own("NOT-COM001", Notification, MARKET_PARTIES, "party_id", READ, UPDATE)
everything("NOT-FISO001", Notification, FISO, READ)

# `flexreg.reports.notices` computes the rows that these filter.
own("NOTICE-COM001", models.Notice, MARKET_PARTIES, "party_id", READ)
everything("NOTICE-FISO001", models.Notice, FISO, READ)
