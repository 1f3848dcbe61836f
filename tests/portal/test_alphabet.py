"""Pages sort names by the Norwegian alphabet, from an index. The API keeps its order."""

import pytest
from django.db import connection

from flexreg import models
from flexreg.access import visible
from flexreg.models.alphabet import sorted_by
from tests import builders as build
from tests.calling import Caller, actor_for
from tests.portal.visiting import Visitor, text_of

NAMES = ["arendal", "Bergen", "Éidsvoll", "Förde", "zinkgruva", "Ægirs vei", "ørsta", "Ålesund"]


@pytest.fixture
def units(world):
    for name in sorted(NAMES, key=lambda name: name[::-1]):
        build.contract(build.unit(world.point, name=name), world.provider, world.end_user)


def order_on(page):
    text = text_of(page.select_one("table tbody"))
    return sorted(NAMES, key=text.index)


@pytest.mark.parametrize("who", ["provider", "operator"])
def test_a_list_sorts_by_the_alphabet_either_way(world, units, who):
    visitor = Visitor(getattr(world, who))
    assert order_on(visitor.page("/units/")) == NAMES
    assert order_on(visitor.page("/units/", sort="-name")) == NAMES[::-1]


def test_the_api_keeps_the_databases_order(world, units):
    names = [row["name"] for row in Caller(world.provider).rows("controllable_unit", order="name")]
    assert names == list(
        models.ControllableUnit.objects.order_by("name").values_list("name", flat=True)
    )


@pytest.mark.parametrize(
    ("who", "index"), [("provider", "sight_by_name"), ("fiso", "unit_by_name")]
)
def test_the_order_comes_from_an_index(world, units, who, index):
    rows = visible(actor_for(getattr(world, who)), models.ControllableUnit)
    connection.cursor().execute("SET LOCAL enable_sort = off")
    assert index in sorted_by(rows, "name", "pk")[:50].explain()
