"""Asking rules beforehand."""

from flexreg import models
from flexreg.actions.asking import objection
from flexreg.actions.rules.units import never_new_again, stays_terminated, suspends_only_active
from tests.builders import edit
from tests.calling import actor_for


def test_only_the_rules_asked_object_and_only_to_those_whom_they_bind(world):
    unit, anew = edit(world.held_unit, status="terminated"), {"status": "new"}
    provider, fiso = actor_for(world.provider), actor_for(world.fiso)

    assert objection(provider, unit, stays_terminated, to=anew).rule == "STATUS-VAL002"
    assert objection(fiso, unit, stays_terminated, to=anew) is None
    assert objection(fiso, unit, never_new_again, to=anew).rule == "STATUS-VAL001"
    assert unit.status == "terminated"


def test_a_known_record_spares_the_rule_its_query(world, django_assert_num_queries):
    operator, new, active = actor_for(world.operator), world.unit, world.held_unit

    def answer(unit):
        stop = models.UnitSuspension(unit_id=unit.id)
        return objection(operator, stop, suspends_only_active, knowing=[unit])

    with django_assert_num_queries(0):
        assert answer(new).rule == "CUS-VAL001"
        assert answer(active) is None
