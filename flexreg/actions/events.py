"""Turning stored changes into events, and events into notifications."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from flexreg import disk
from flexreg.access import DELETE, UPDATE, Actor
from flexreg.access.facts import Facts
from flexreg.actions import outbox
from flexreg.actions.change import Action, Change
from flexreg.actions.recipients import recipients_of
from flexreg.models import Comment, ControllableUnit, Event
from flexreg.models.messages import EVENT_PARENTS, SET_ONCE, TYPE_PREFIX

Announcement = tuple[Event, Iterable[int | None]]


def announce(action: Action) -> None:
    """One event for each changed row, told to those whom it concerns as things now stand."""
    changes = [change for change in action.stored if _is_event(change)]
    publish(action.actor, [(_event(change), recipients_of(change)) for change in changes])


def publish(actor: Actor, announcements: Sequence[Announcement]) -> None:
    disk.require_room()
    Event.objects.bulk_create(event for event, _parties in announcements)
    outbox.post(
        outbox.Letter(party_id, event.id, event.time)
        for event, parties in announcements
        for party_id in sorted({party for party in parties if party} - {actor.party_id})
    )


def remind(actor: Actor, row: Any, now: datetime, parties: Iterable[int]) -> None:
    """Tell of something that was done to a row and left it as it was: an update of no field."""
    event = _event(Change(Action(actor, Facts(now)), UPDATE, row, row))
    event.time, event.recorded_by = now, actor.identity_id
    publish(actor, [(event, parties)])


def told_of(row: Any) -> set[int]:
    """The parties that this transaction will notify of its latest change to a row."""
    events = Event.objects.filter(resource=row._meta.db_table, record_id=row.id)
    return outbox.addressees(events.latest("id").id)


def _is_event(change: Change[Any]) -> bool:
    # Comments go only with their case, whose own event says so.
    is_cleanup = change.operation is DELETE and isinstance(change.row, Comment)
    return type(change.row) in EVENT_PARENTS and not is_cleanup


def _event(change: Change[Any]) -> Event:
    row = change.row
    resource = row._meta.db_table
    source, subject = f"/{resource}/{row.id}", None
    if parent_name := EVENT_PARENTS[type(row)]:
        parent = row._meta.get_field(parent_name)
        parent_id = getattr(row, parent.attname)
        source, subject = f"/{parent.related_model._meta.db_table}/{parent_id}", source
    return Event(
        time=row.recorded_at,
        type=f"{TYPE_PREFIX}{resource}.{change.operation}",
        source=source,
        subject=subject,
        data={"updated_fields": _updated_fields(change)} if change.operation is UPDATE else None,
        recorded_by=row.recorded_by,
    )


def _updated_fields(change: Change[Any]) -> list[str]:
    columns = {field.attname: field.column for field in change.row._meta.fields}
    columns |= dict.fromkeys(["valid_from", "valid_to"], "valid_time_range")
    names = {columns[name] for name in change.changed_fields}
    if isinstance(change.row, ControllableUnit) and change.changed("is_small"):
        names.add("is_small")
    return sorted(names - SET_ONCE)
