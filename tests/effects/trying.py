"""Trying a write under a watch, as a door does before it asks for a confirmation."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg import actions, effects
from flexreg.days import day_of
from flexreg.vocabulary import spell_day
from tests.builders import day
from tests.calling import actor_for

UNSEEN = "This may also affect records that your party cannot see."


def tried(party, write):
    """What a party is told of a write, which is given the party's actor and is rolled back."""
    return tried_as(actor_for(party), write)


def tried_as(reader, write):
    with actions.together(dry_run=True):
        with effects.watching(reader) as watch:
            write(reader)
        return watch.outcome()


def cost(party, write):
    """The queries that watching adds to a write."""
    reader = actor_for(party)
    with CaptureQueriesContext(connection) as alone, actions.together(dry_run=True):
        write(reader)
    unwatched = len(alone)
    with CaptureQueriesContext(connection) as watched:
        tried_as(reader, write)
    return len(watched) - unwatched


def on(offset):
    return spell_day(day_of(day(offset)))
