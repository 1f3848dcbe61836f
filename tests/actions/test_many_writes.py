"""Writes in a batch, and writes that stand or fall together."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg import actions, models
from flexreg.access import CREATE
from flexreg.actions import Write
from flexreg.refusals import Refusal
from tests import builders as build
from tests.actions.signing import values_of
from tests.calling import actor_for


def contents():
    """What contract writes leave behind, without the ids and instants that each run draws anew."""
    terms = ("unit_id", "provider_id", "valid_from", "valid_to", "recorded_by")
    tables = [
        models.Contract.objects.values_list(*terms),
        models.Contract.history.values_list(*terms, "replaced_by"),
        models.Event.objects.values_list("type", "source", "data"),
        models.Notification.objects.values_list("party_id", "event__type", "event__source"),
        models.Sight.objects.values_list("party_id", "unit_id", "periods", "version_id"),
    ]
    return [sorted(map(repr, rows)) for rows in tables]


def test_batch_does_what_the_same_writes_do_one_by_one_and_a_dry_run_keeps_nothing(world):
    actor, held, free = actor_for(world.rival), world.held_unit, world.unit
    batch = [
        values_of(unit, provider, end_user, start, end)
        for unit, provider, end_user, start, end in [
            (held, world.rival, world.end_user, 14, 20),
            (held, world.rival, world.end_user, 20, None),
            (free, world.rival, world.other_end_user, 0, None),
            (free, world.provider, world.end_user, 0, None),
            (free, world.rival, world.end_user, 0, 5),
            (free, world.rival, world.end_user, 6, None),
            (held, world.rival, world.end_user, 21, None),
        ]
    ]

    def outcome(chunks):
        with actions.together(dry_run=True):
            for chunk in chunks:
                actions.write_many(actor, CREATE, models.Contract, chunk)
            refusals = [write.refusal for chunk in chunks for write in chunk]
            return [error and (error.rule or error.status) for error in refusals], contents()

    before = contents()
    verdicts, stored = outcome([[Write(values) for values in batch]])
    assert verdicts == [None, "CUSP-VAL003", "CUSP-VAL004", 403, None, "CUSP-VAL002", None]
    assert outcome([[Write(values)] for values in batch]) == (verdicts, stored)
    assert stored != before == contents()


@pytest.mark.parametrize("model", [models.Contract, models.Membership])
def test_batch_takes_no_more_queries_for_more_rows(world, model):
    group = world.active_group
    actor = actor_for(world.rival if model is models.Contract else world.provider)

    def write():
        unit = build.unit(world.point)
        build.contract(unit, world.provider, world.end_user)
        if model is models.Contract:
            return Write(values_of(unit, world.rival, world.end_user, 14))
        return Write({"unit_id": unit.id, "group_id": group.id, **build.period(0, None)})

    def queries(size):
        writes = [write() for _ in range(size)]
        with CaptureQueriesContext(connection) as captured:
            actions.write_many(actor, CREATE, model, writes)
        assert not any(write.refusal for write in writes)
        return len(captured)

    assert queries(1) == queries(4)


def test_refusal_undoes_the_writes_that_go_together_with_it(world):
    values = values_of(world.held_unit, world.rival, world.end_user, 14)
    actor = actor_for(world.rival)
    before = contents()

    @actions.together()
    def sign_twice():
        actions.create(actor, models.Contract, values)
        actions.create(actor, models.Contract, values)

    with pytest.raises(Refusal, match="CUSP-VAL003"):
        sign_twice()
    assert contents() == before
