"""Asking rules beforehand, so that a door offers only what they accept and need not repeat them."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Model

from flexreg.access import CREATE, UPDATE, Actor
from flexreg.access.facts import Facts
from flexreg.actions import clock
from flexreg.actions.change import Action, Change, Check, check_rules, with_values
from flexreg.refusals import Refusal


def objection(
    actor: Actor,
    row: Model,
    *rules: Check,
    to: Mapping[str, Any] | None = None,
    knowing: Iterable[Model] = (),
) -> Refusal | None:
    """What these rules say to creating an unsaved row, or to giving a stored one the values `to`.

    Rules that do not bind the actor or the row's model say nothing. The records in `knowing`
    spare them a query. `foresee` asks all rules and policies, but needs a complete write.
    """
    action = Action(actor, Facts(clock.now(), [row]))
    for record in knowing:
        action.facts.remember(type(record), [record])
    if row._state.adding:
        change = Change(action, CREATE, row)
    else:
        change = Change(action, UPDATE, with_values(row, to or {}), row, to or {})
    try:
        check_rules(change, change.operation, only=rules)
    except Refusal as refusal:
        return refusal
    return None
