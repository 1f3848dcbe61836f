"""What holds for every list: its number of queries, and that each field filters and orders."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg.api.editions import V0_API
from flexreg.oauth.tokens import issue
from flexreg.web.bodies import to_json
from tests.api.expected_rights import OPEN_TO_ALL, ROLES
from tests.calling import ok

# One finds the caller and one reads the page. A provider's or an operator's policies may first
# ask for its groups, and those of events build on all the others.
QUERIES = {"SO": 4, "SP": 4}
QUERIES_FOR_EVENTS = {"SO": 12, "SP": 5}


@pytest.mark.parametrize("role", sorted(ROLES))
def test_a_list_takes_a_few_queries_however_many_rows_it_has(callers, client, role):
    headers = {"Authorization": f"Bearer {issue(callers[role].actor)}"}
    # Sharing looks up a content type, which Django then keeps for the life of the process.
    client.get("/api/v0/service_providing_group", headers=headers)

    for name in V0_API.resources:
        if role in ("ORG", "ENT") and name.removesuffix("_history") not in OPEN_TO_ALL:
            continue
        with CaptureQueriesContext(connection) as queries:
            rows = ok(client.get(f"/api/v0/{name}", headers=headers))
        most = QUERIES_FOR_EVENTS.get(role, 3) if name == "event" else QUERIES.get(role, 2)
        assert len(queries) <= most, name
        with CaptureQueriesContext(connection) as for_one:
            ok(client.get(f"/api/v0/{name}?limit=1", headers=headers))
        assert len(for_one) == len(queries), name
        assert role != "FISO" or len(rows) > 1, name


@pytest.mark.parametrize("role", ["FISO", "SP", "SO"])
def test_a_list_gives_what_the_serializer_writes_for_each_row(callers, role):
    caller, compared = callers[role], set()
    for name, resource in V0_API.resources.items():
        records = resource.in_order(resource.rows(caller.actor))
        serialized = resource.serializer(records, many=True).data
        assert caller.get(name).content == to_json(serialized), name
        compared |= {name} if serialized else set()
    assert compared == set(V0_API.resources) if role == "FISO" else len(compared) > 40


def _term(name, value):
    if value is None:
        return f"{name}.is.null"
    if isinstance(value, list):
        return f"{name}.eq.{{{','.join(map(str, value))}}}"
    text = value if isinstance(value, str) else json.dumps(value)
    return f"{name}.eq.{json.dumps(text, ensure_ascii=False)}"


@pytest.mark.parametrize("role", ["FISO", "SP", "SO"])
def test_every_field_can_be_filtered_and_ordered_without_being_selected(callers, role):
    for name in V0_API.resources:
        rows = callers[role].rows(name, limit=1)
        assert rows or role != "FISO", name
        for row in rows:
            terms = [_term(*item) for item in row.items()]
            first = next(iter(row))
            query = {"and": f"({','.join(terms)})", "order": ",".join(row), "select": first}
            assert callers[role].rows(name, **query) == [{first: row[first]}], name
