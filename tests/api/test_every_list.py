"""What holds for every list: its number of queries, and that each field filters and orders."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg.api.resources import RESOURCES
from flexreg.oauth.tokens import issue
from tests.api.expected_rights import OPEN_TO_ALL, ROLES
from tests.calling import ok

# One finds the caller and one reads the page.
QUERIES = 2


@pytest.mark.parametrize("role", sorted(ROLES))
def test_a_list_takes_two_queries_however_many_rows_it_has(callers, client, role):
    headers = {"Authorization": f"Bearer {issue(callers[role].actor)}"}
    # Sharing looks up a content type, which Django then keeps for the life of the process.
    client.get("/api/v0/service_providing_group", headers=headers)

    for name in RESOURCES:
        if role in ("ORG", "ENT") and name.removesuffix("_history") not in OPEN_TO_ALL:
            continue
        with CaptureQueriesContext(connection) as queries:
            rows = ok(client.get(f"/api/v0/{name}", headers=headers))
        # A role that has no policy on a resource needs no page.
        assert len(queries) in ({QUERIES} if rows else {QUERIES - 1, QUERIES}), name
        assert role != "FISO" or len(rows) > 1, name


def _term(name, value):
    if value is None:
        return f"{name}.is.null"
    if isinstance(value, list):
        return f"{name}.eq.{{{','.join(map(str, value))}}}"
    text = value if isinstance(value, str) else json.dumps(value)
    return f"{name}.eq.{json.dumps(text, ensure_ascii=False)}"


@pytest.mark.parametrize("role", ["FISO", "SP", "SO"])
def test_every_field_can_be_filtered_and_ordered_without_being_selected(callers, role):
    for name in RESOURCES:
        for row in callers[role].rows(name, limit=1):
            terms = [_term(*item) for item in row.items()]
            first = next(iter(row))
            query = {"and": f"({','.join(terms)})", "order": ",".join(row), "select": first}
            assert callers[role].rows(name, **query) == [{first: row[first]}], name
