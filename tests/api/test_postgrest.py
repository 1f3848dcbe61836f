"""What PostgREST's clients send is served as PostgREST does, or refused."""

import pytest

from flexreg import models
from tests import builders as build
from tests.calling import Caller, ok, refusal

OBJECT = {"Accept": "application/vnd.pgrst.object+json"}


def test_a_range_reaches_past_the_default_limit(fiso):
    event = {"time": build.day(0), "type": "no.elhub.flex.party.update", "source": "/party/1"}
    models.Event.objects.bulk_create(models.Event(**event) for _ in range(450))
    ids = fiso.ids("event", limit=1000)

    def page(wanted, **query):
        return [row["id"] for row in ok(fiso.get("event", {"Range": wanted}, **query))]

    assert page("300-302") == ids[300:303]
    assert page("0-399") == ids[:400]
    assert page("items=150-") == ids[150:]
    assert page("200-299", offset=250) == ids[250:300]
    assert page("200-299", limit=220) == ids[200:220]
    assert page("bytes=0-1") == ids[:200]


def test_one_object_is_given_only_for_exactly_one_row(fiso):
    assert ok(fiso.get("product_type", OBJECT, id=3, select="id")) == {"id": 3}
    for test, count in (("eq.0", 0), ("lt.3", 2)):
        answer = fiso.get("product_type", OBJECT, id=test)
        assert refusal(answer) == 406
        assert answer.json()["details"] == f"The result contains {count} rows"


def test_nulls_are_left_out_when_asked(world, fiso):
    query = {"id": world.unit.id, "select": "name,ramp_rate"}
    asked = {"Accept": "application/vnd.pgrst.array+json;nulls=stripped"}
    assert ok(fiso.get("controllable_unit", asked, **query)) == [{"name": "Charger"}]
    assert fiso.rows("controllable_unit", **query) == [{"name": "Charger", "ramp_rate": None}]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Accept": "application/vnd.pgrst.plan+json"}, 406),
        ({"Accept": "application/geo+json"}, 406),
        ({"Accept": "text/html"}, 200),
        ({"Accept-Profile": "public"}, 200),
        ({"Accept-Profile": "grid"}, 406),
        ({"Prefer": "timezone=Europe/Oslo"}, 400),
        ({"Prefer": "timezone=UTC"}, 200),
        ({"Prefer": "resolution=merge-duplicates"}, 400),
        ({"Prefer": "something=else"}, 200),
        ({"Prefer": "handling=strict, something=else"}, 400),
        ({"Prefer": "handling=strict, Count = Exact"}, 200),
    ],
)
def test_a_header_is_honoured_or_refused(fiso, headers, status):
    assert fiso.get("product_type", headers).status_code == status


def test_booleans_may_be_spelt_as_python_does(world):
    build.edit(world.held_unit, name="Renamed")
    caller = Caller(world.provider)
    every = caller.ids("notification")
    assert every
    assert caller.ids("notification", acknowledged="eq.False") == every
    assert caller.ids("notification", acknowledged="is.True") == []


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("name=fts(norwegian).frekvens", "no operator 'fts(norwegian)'"),
        ("name=not.match(any).{a}", "no operator"),
        ("name=like(some).{a}", "like(any) or like(all)"),
        ("name=like(any).a", "between { and }"),
        ("id=eq(any).{one}", "whole number"),
        ("name=eq.Troms%F8", "not UTF-8"),
        ("name=eq.%ED%A0%80%FF%", "not UTF-8"),
        pytest.param("&".join(["id=gt.0"] * 1500), "more than 1,000 parameters", id="many"),
    ],
)
def test_a_query_that_is_not_understood_is_refused_with_its_cause(fiso, query, cause):
    answer = fiso.get(f"product_type?{query}")
    assert refusal(answer) == 400
    assert cause in answer.json()["message"]
