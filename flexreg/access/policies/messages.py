"""Policies on events, notifications and notices."""

from functools import reduce
from operator import or_

from django.db.models import Exists, OuterRef, Q, Value
from django.db.models.lookups import Exact

from flexreg import models
from flexreg.access import sight
from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.matrix import READ, UPDATE
from flexreg.access.policies.units import TIME_BOUND
from flexreg.access.policy import everything, own, policies_for, readable_history, reads
from flexreg.models import Event, Notification, Record
from flexreg.models.messages import EVENT_PARENTS

FISO, EU = Role.FISO, Role.EU

everything("EVENT-FISO001", Event, FISO, READ)


def _while_end_user(actor: Actor, model: type[Record]) -> Q:
    return Q(resource=model._meta.db_table) & sight.during_periods(actor, "time")


@reads("EVENT-EU001", Event, EU)
def of_its_units(actor: Actor) -> Q:
    """A unit's events, lookups included, from its time as end user of the accounting point."""
    return _while_end_user(actor, models.ControllableUnit)


@reads("EVENT-EU002", Event, EU)
def of_its_contracts(actor: Actor) -> Q:
    """Contract events from its time as end user of the accounting point."""
    return _while_end_user(actor, models.Contract)


@reads("EVENT-EU003", Event, EU)
def of_its_technical_resources(actor: Actor) -> Q:
    """Technical resource events from its time as end user of the accounting point."""
    return _while_end_user(actor, models.TechnicalResource)


def _of_readable_versions(actor: Actor, model: type[Record]) -> Q:
    # One subquery for all three actions: building a history policy costs more than running it.
    time = OuterRef("time")
    is_delete = Q(Exact(OuterRef("action"), Value("delete")))
    current_then = Q(recorded_at__lte=time) & (Q(replaced_at=None) | Q(replaced_at__gt=time))
    versions = readable_history(actor, model).filter(
        (is_delete & Q(replaced_at=time)) | (~is_delete & current_then), id=OuterRef("record_id")
    )
    deleted = Q(action="delete")
    if actor.role in TIME_BOUND and model in (models.TechnicalResource, models.UnitSuspension):
        deleted &= sight.during_periods(actor, "time")
    changed = Q(action__in=["create", "update"]) | deleted
    return Q(resource=model._meta.db_table) & changed & Q(Exists(versions))


@reads("EVENT-COM001", Event, MARKET_PARTIES - {FISO})
def of_what_it_can_see(actor: Actor) -> Q:
    """Changes that wrote or deleted a version that it can read, and what it was notified of."""
    notified = Notification.objects.filter(party_id=actor.party, event_id=OuterRef("id"))
    readable = (
        _of_readable_versions(actor, model)
        for model in EVENT_PARENTS
        if policies_for(model, actor.role, READ)
    )
    return reduce(or_, readable, Q(Exists(notified)))


own("NOT-COM001", Notification, MARKET_PARTIES, "party_id", READ, UPDATE)
everything("NOT-FISO001", Notification, FISO, READ)

# `flexreg.reports.notices` computes the rows that these filter.
own("NOTICE-COM001", models.Notice, MARKET_PARTIES, "party_id", READ)
everything("NOTICE-FISO001", models.Notice, FISO, READ)
