"""Finds a party's events without putting every event in the register to the policies.

It decides nothing. It only passes over events that no policy could give, and
`tests/access/test_projections.py` fails if that ever leaves out one that a policy does give.
"""

from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db import connection
from django.db.models import OuterRef, Q, QuerySet

from flexreg.access.actor import MARKET_PARTIES, Actor, Role
from flexreg.access.matrix import READ
from flexreg.access.policies.messages import evented_for, notified
from flexreg.access.policies.sight import reached
from flexreg.access.policy import history_visible_to_role, may, read_filter, shortcut
from flexreg.access.time_bound import seen_unit_ids
from flexreg.models import Contract, ControllableUnit, Event, Notification, TechnicalResource
from flexreg.models.compiled import compiled
from flexreg.models.derived import Source, id_among, is_any, probe

# With more units, a party's events lie close enough to be found by walking through all events.
MANY_UNITS = 3000


def _units(actor: Actor) -> QuerySet[Any, Any]:
    return reached(actor) if actor.role is Role.SO else seen_unit_ids(actor)


def _only_on_its_units(actor: Actor) -> list[Any]:
    """The models of which a party reads nothing on a unit that it does not see."""
    return [ControllableUnit, TechnicalResource, *([Contract] if actor.role is Role.SO else [])]


@compiled
def _walking(actor: Actor) -> QuerySet[Event]:
    """Asking about an event's unit costs a third of asking about its version."""
    on_units = _only_on_its_units(actor)
    others = [model for model in evented_for(actor) if model not in on_units]
    of_units, of_others = (
        Q(resource__in=[model._meta.db_table for model in models]) for models in (on_units, others)
    )
    on_its_units = of_units & probe(_units(actor).filter(unit_id=OuterRef("unit_id")))
    # Suppliers and balance parties are never notified, which PostgreSQL then finds out once.
    told = probe(Notification.objects.filter(party_id=actor.party)) & notified(actor)
    return Event.objects.filter(of_others | on_its_units | told, read_filter(actor, Event))


@compiled
def _shortlisted(actor: Actor) -> QuerySet[Event]:
    """The indexes list what is on its units, was told to it, or is about another of its records."""
    lists = [Event.objects.filter(is_any("unit_id", ArraySubquery(_units(actor))))]
    for model in evented_for(actor):
        if model not in _only_on_its_units(actor):
            records = ArraySubquery(history_visible_to_role(actor, model).values("id"))
            lists.append(
                Event.objects.filter(is_any("record_id", records), resource=model._meta.db_table)
            )
    told = Notification.objects.filter(party_id=actor.party).values("event_id")
    shortlist = told.union(*(events.values("id") for events in lists), all=True)
    return Event.objects.filter(id_among(shortlist), read_filter(actor, Event))


def notified_events(actor: Actor) -> QuerySet[Event]:
    """Some of what `visible` gives, at a fraction of the cost: nearly all that it was told of."""
    events = Event.objects.filter(notified(actor))
    return events if may(actor, READ, Event) else events.none()


_unit_ids = compiled(_units)


def _events(actor: Actor) -> Source:
    units = _unit_ids(actor)
    with connection.cursor() as cursor:
        cursor.execute(f"{units.sql} OFFSET {MANY_UNITS} LIMIT 1", units.params)
        has_many = bool(cursor.fetchall())
    return _walking(actor) if has_many else _shortlisted(actor)


shortcut(Event, MARKET_PARTIES - {Role.FISO}, _events)
