"""Policies on events, notifications and notices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import (
    BigIntegerField,
    F,
    Func,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Value,
)
from django.db.models.lookups import Exact, GreaterThan, IsNull, LessThanOrEqual

from flexreg import models
from flexreg.access import time_bound
from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.matrix import READ, UPDATE
from flexreg.access.policies.sight import reached
from flexreg.access.policy import (
    everything,
    history_visible_to_role,
    own,
    policies_for,
    policy,
    reads,
    visible_to_role,
)
from flexreg.models import Event, Notification
from flexreg.models.compiled import compiled
from flexreg.models.derived import Source, id_among
from flexreg.models.messages import EVENT_PARENTS

FISO, EU = Role.FISO, Role.EU
# With more units, a party's events lie close enough to be found by testing each in turn. With
# fewer, it is quicker to list them all.
MANY_UNITS = 3000

_OF_END_USERS = ["controllable_unit", "controllable_unit_service_provider", "technical_resource"]
_ENDING_WITH_PERIODS = (models.TechnicalResource, models.UnitSuspension)

Field = Callable[[str], Any]

everything("EVENT-FISO001", Event, FISO, READ)


@dataclass(frozen=True)
class _Way:
    """Some rows that the party reads, and the events that it reads through them."""

    rows: QuerySet[Any]
    # Whether an event goes with a row, given how to refer to the fields of each.
    pairs: Callable[[Field, Field], Q]
    events: Q = field(default_factory=Q)

    def tested(self) -> Q:
        # Not EXISTS, for which PostgreSQL may first hash every row.
        found = self.rows.filter(self.pairs(OuterRef, F)).values(one=Value(1))[:1]
        return self.events & Q(IsNull(Subquery(found), False))

    def listed(self) -> QuerySet[Any, Any]:
        ids = Event.objects.filter(self.events, self.pairs(F, OuterRef)).values("id")
        return self.rows.values(
            event_id_=Func(ArraySubquery(ids), function="unnest", output_field=BigIntegerField())
        )


def _wrote_or_deleted(event: Field, version: Field) -> Q:
    is_delete, time = Q(Exact(event("action"), Value("delete"))), event("time")
    is_current = Q(LessThanOrEqual(version("recorded_at"), time)) & (
        Q(IsNull(version("replaced_at"), True)) | Q(GreaterThan(version("replaced_at"), time))
    )
    was_last = is_delete & Q(Exact(version("replaced_at"), time))
    return Q(Exact(event("record_id"), version("id"))) & (was_last | (~is_delete & is_current))


def _ways(actor: Actor) -> Iterator[_Way]:
    yield _Way(
        Notification.objects.filter(party_id=actor.party),
        lambda event, row: Q(Exact(event("id"), row("event_id"))),
    )
    if actor.role is EU:
        yield _Way(
            models.Sight.objects.filter(party_id=actor.party),
            lambda event, row: Q(Exact(event("unit_id"), row("unit_id"))),
            Q(resource__in=_OF_END_USERS) & time_bound.during_periods(actor, "time"),
        )
    for model in EVENT_PARENTS:
        if policies_for(actor, READ, model):
            deleted = Q(action="delete")
            if actor.role in time_bound.TIME_BOUND and model in _ENDING_WITH_PERIODS:
                deleted &= time_bound.during_periods(actor, "time")
            changed = Q(action__in=["create", "update"]) | deleted
            of_model = Q(resource=model._meta.db_table) & changed
            yield _Way(history_visible_to_role(actor, model), _wrote_or_deleted, of_model)


@compiled
def _tested(actor: Actor) -> QuerySet[Event]:
    return Event.objects.filter(reduce(or_, (way.tested() for way in _ways(actor))))


@compiled
def _listed(actor: Actor) -> QuerySet[Event]:
    first, *others = (way.listed() for way in _ways(actor))
    return Event.objects.filter(id_among(first.union(*others, all=True)))


@reads("EVENT-COM001", Event, MARKET_PARTIES - {FISO})
def of_what_it_can_see(actor: Actor) -> Source:
    """Changes that wrote or deleted a version that it can read, and what it was notified of."""
    units = (
        reached(actor) if actor.role is Role.SO else visible_to_role(actor, models.ControllableUnit)
    )
    return _tested(actor) if units[MANY_UNITS:].exists() else _listed(actor)


for _key, _events in {
    "EVENT-EU001": "A unit's events, lookups included,",
    "EVENT-EU002": "Contract events",
    "EVENT-EU003": "Technical resource events",
}.items():
    _description = f"{_events} from its time as end user of the accounting point."
    policy(_key, Event, EU, [READ], _description, rows=of_what_it_can_see)


own("NOT-COM001", Notification, MARKET_PARTIES, "party_id", READ, UPDATE)
everything("NOT-FISO001", Notification, FISO, READ)

# `flexreg.reports.notices` computes the rows that these filter.
own("NOTICE-COM001", models.Notice, MARKET_PARTIES, "party_id", READ)
everything("NOTICE-FISO001", models.Notice, FISO, READ)
