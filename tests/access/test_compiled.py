"""A compiled query keeps its text and nothing that can go stale, so it never outlives a right."""

from datetime import timedelta

import pytest
from django.db.models import BigIntegerField
from django.utils import timezone

from flexreg import models
from flexreg.access import Role
from flexreg.models.compiled import MANY_PARAMETERS, compiled, fetched
from flexreg.models.derived import select_from
from tests import builders as build


def parties(make_filter):
    """A function that reads parties through a compiled filter, and a list of its builds."""
    builds = []

    @compiled
    def query(key):
        builds.append(key)
        return models.Party.objects.filter(**make_filter())

    return (lambda: list(select_from(models.Party, query(1)))), builds


def test_the_time_of_the_call_is_put_in_again_at_each_use(db, clock):
    read, builds = parties(lambda: {"recorded_at__lte": timezone.now()})
    assert read() == []

    party = build.party(Role.SP)

    assert (read(), builds) == ([party], [1])


def test_among_many_constants_text_stays_text_and_the_time_is_still_put_in(db, clock):
    names = [f"{number}%s 'or' 100% \\" for number in range(MANY_PARAMETERS)]
    read, builds = parties(lambda: {"name__in": names, "recorded_at__lte": timezone.now()})
    assert read() == []

    party = build.party(Role.SP, name=names[7])

    assert (read(), builds) == ([party], [1])


@pytest.mark.parametrize(
    "make_filter",
    [
        lambda: {"recorded_at__lte": timezone.now() - timedelta(hours=1)},
        lambda: {"id__in": [0, *models.Party.objects.values_list("id", flat=True)]},
    ],
    ids=["another time", "a query"],
)
def test_what_can_go_stale_is_built_again(db, clock, make_filter):
    read, builds = parties(make_filter)
    assert read() == []

    party = build.party(Role.SP)
    clock.advance(1)

    assert (read(), builds) == ([party], [1, 1])


def test_a_fetched_value_is_new_at_each_use_also_inside_another_query(db):
    ids = iter([build.party(Role.SP).id for _party in range(2)])

    @compiled
    def inner(_key):
        return models.Party.objects.filter(id=fetched(BigIntegerField(), next, ids))

    @compiled
    def outer(key):
        return select_from(models.Party, inner(key))

    first, second = (select_from(models.Party, outer(1)).get() for _read in range(2))
    assert first != second
