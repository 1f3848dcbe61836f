"""What suspensions, comments and notifications do besides being stored."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Role
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.models import (
    THREADS,
    Comment,
    GridSuspension,
    GroupSuspension,
    Notification,
    ProviderSuspension,
    UnitSuspension,
)
from flexreg.refusals import Refusal

SUSPENSIONS = (UnitSuspension, ProviderSuspension, GridSuspension, GroupSuspension)


@effect(EffectTiming.PREPARE, SUSPENSIONS, on=CREATE)
def in_the_operators_name(change: Change[Any]) -> None:
    if change.row.operator_id is not None:
        return
    if change.actor.role is not Role.SO:
        raise Refusal(_("Name the system operator that suspends."), field="operator_id")
    change.row.operator_id = change.actor.party_id


@effect(EffectTiming.BEFORE, SUSPENSIONS, on=DELETE)
def delete_comments(change: Change[Any]) -> Iterator[Change[Any]]:
    for comment in change.facts.where(THREADS[type(change.row)], "case_id", change.row.id):
        yield change.also_delete(comment)


@effect(EffectTiming.PREPARE, THREADS.values(), on=CREATE)
def sign_comment(change: Change[Comment]) -> None:
    change.row.created_by = change.actor.identity_id
    change.row.created_at = change.now


@rule("COMMENT-VAL001", THREADS.values())
def says_something(change: Change[Comment]) -> None:
    """A comment is not empty."""
    if change.changed("content") and not change.row.content.strip():
        raise Refusal(_("Write something in the comment."), field="content")


@rule("NOT-VAL001", Notification, on=UPDATE, always=True)
def acknowledged_for_good(change: Change[Notification]) -> None:
    """An acknowledged notification takes no further update."""
    if change.before and change.before.acknowledged:
        raise Refusal(_("This notification is already acknowledged."), field="acknowledged")
