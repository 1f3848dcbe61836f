"""Pages: `limit`, `offset`, `Range`, counts and `Content-Range`."""

import pytest

from flexreg import models
from tests import builders as build
from tests.calling import refusal

COUNT = {"Prefer": "count=exact"}


@pytest.mark.parametrize(
    ("query", "headers", "status", "content_range", "ids"),
    [
        ("", {}, 200, "0-8/*", range(1, 10)),
        ("limit=2&offset=3", {}, 200, "3-4/*", [4, 5]),
        ("limit=0", {}, 200, "*/*", []),
        ("offset=10", {}, 200, "*/*", []),
        (f"offset={10**25}&limit={10**25}", {}, 200, "*/*", []),
        ("", {"Range": "2-3"}, 200, "2-3/*", [3, 4]),
        ("", {"Range": "7-"}, 200, "7-8/*", [8, 9]),
        ("limit=4&offset=1", {"Range": "3-7"}, 200, "3-4/*", [4, 5]),
        ("limit=2", {"Range": "5-7"}, 200, "*/*", []),
        ("", COUNT, 200, "0-8/9", range(1, 10)),
        ("limit=2", COUNT, 206, "0-1/9", [1, 2]),
        ("limit=1", {"Prefer": "count=planned"}, 206, "0-0/9", [1]),
        ("limit=1", {"Prefer": "return=minimal, count=estimated"}, 206, "0-0/9", [1]),
        ("id=gt.7", COUNT, 200, "0-1/2", [8, 9]),
        ("id=gt.9", COUNT, 200, "*/0", []),
        ("offset=9", COUNT, 206, "*/9", []),
    ],
)
def test_a_page_of_the_nine_product_types(fiso, query, headers, status, content_range, ids):
    response = fiso.get(f"product_type?{query}", headers)
    assert (response.status_code, response["Content-Range"]) == (status, content_range)
    assert [row["id"] for row in response.json()] == list(ids)


@pytest.mark.parametrize(("query", "headers"), [("", {"Range": "3-2"}), ("offset=10", COUNT)])
def test_a_page_that_cannot_exist_is_416(fiso, query, headers):
    assert refusal(fiso.get(f"product_type?{query}", headers)) == 416


def test_a_page_has_200_rows_unless_up_to_10_000_are_asked_for(fiso):
    event = {"time": build.day(0), "type": "no.elhub.flex.party.update", "source": "/party/1"}
    models.Event.objects.bulk_create(models.Event(**event) for _ in range(10_000))
    assert len(fiso.rows("event")) == len(fiso.rows("event", limit="")) == 200
    assert len(fiso.rows("event", limit=10_000, select="id")) == 10_000
