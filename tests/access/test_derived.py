"""A time-bound queryset reads from a SELECT, and nothing done to it reaches the table behind."""

import operator

import pytest
from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.sql.datastructures import BaseTable

from flexreg.access import visible
from flexreg.models import ControllableUnit
from tests import builders as build
from tests.calling import actor_for


@pytest.fixture
def as_left(world, clock):
    """What a former provider sees of a unit that was renamed after it left."""
    build.contract(world.unit, world.provider, world.end_user, end=1)
    clock.advance(2)
    build.edit(world.unit, name="Renamed")
    return visible(actor_for(world.provider), ControllableUnit)


def test_django_still_keeps_a_querys_table_as_a_base_table_in_its_private_alias_map():
    query = QuerySet(ControllableUnit).query
    table = query.alias_map[query.get_initial_alias()]

    assert type(table) is BaseTable
    assert vars(table) == {"table_name": "controllable_unit", "table_alias": "controllable_unit"}
    assert table.relabeled_clone({"controllable_unit": "U0"}).table_alias == "U0"


def test_the_select_stays_in_place_in_counts_slices_and_subqueries(as_left):
    for name, expected in [("Charger", 1), ("Renamed", 0)]:
        named, units = as_left.filter(name=name), ControllableUnit.objects
        assert named.count() == named[:5].count() == len(named.union(named)) == expected
        assert units.filter(id__in=named.values("id")).count() == expected
        assert units.filter(Exists(named.filter(id=OuterRef("id")))).count() == expected


@pytest.mark.parametrize("combine", [operator.or_, operator.and_, operator.xor])
def test_combining_it_with_another_queryset_raises(as_left, combine):
    plain, narrowed = ControllableUnit.objects.filter(id=0), as_left.filter(name="Renamed")
    for pair in [(narrowed, plain), (plain, narrowed), (narrowed, as_left)]:
        with pytest.raises(TypeError, match="can only be read"):
            combine(*pair)


@pytest.mark.parametrize("method", ["update", "delete", "select_for_update"])
def test_writing_through_it_raises(as_left, method):
    with pytest.raises(TypeError, match="can only be read"):
        getattr(as_left, method)()
