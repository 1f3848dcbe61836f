"""Requests made up from the OpenAPI document, valid and not, never get a 500.

`EXAMPLES=50` runs it at length.
"""

import os
from random import Random

import pytest
import schemathesis
from django.db import transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from flexreg.access import Role
from flexreg.api.editions import V0_API
from tests.api.full_register import fill
from tests.calling import Caller

ROLES = (Role.FISO, Role.SP, Role.SO, Role.EU, Role.ORG)
EXAMPLES = int(os.environ.get("EXAMPLES", "2"))


def with_real_ids(case, random):
    """A made-up id is almost always a 404, which would leave the rest of the code untried."""
    resource = V0_API.resources.get(case.operation.path.split("/")[1])
    if resource is None or not resource.offers("retrieve") or random.random() < 0.2:
        return
    if "id" in case.path_parameters:
        case.path_parameters["id"] = resource.model.objects.earliest("id").id
    for name in case.body if isinstance(case.body, dict) else ():
        target = name in resource.fields and resource.fields[name].kind.related_model
        if target and isinstance(case.body[name], int):
            case.body[name] = random.choice(target.objects.order_by("id")).id


def send(caller, case):
    request = case.as_transport_kwargs(base_url="http://testserver")
    path = request["url"].removeprefix("http://testserver/")
    headers = {name: str(value) for name, value in case.headers.items() if name != "Authorization"}
    query = {name: str(value) for name, value in case.query.items()}
    body = request.get("json", request.get("data"))
    with transaction.atomic():
        response = caller.call(case.method, path, body, query=query, headers=headers)
        transaction.set_rollback(True)
    return response


@pytest.mark.parametrize("mode", GenerationMode)
def test_no_request_fails_the_server(db, clock, mode):
    callers = [caller for caller in fill().values() if caller.actor.role in ROLES]
    document = schemathesis.openapi.from_dict(Caller(None).get("openapi.json").json())
    operations = [result.ok() for result in document.get_all_operations()]
    random, statuses = Random(1), []

    @settings(
        max_examples=EXAMPLES,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(data=st.data())
    def probe(operation, data):
        case = data.draw(operation.as_strategy(generation_mode=mode))
        with_real_ids(case, random)
        for caller in callers:
            response = send(caller, case)
            assert response.status_code < 500, (case.method, case.formatted_path, case)
            statuses.append(response.status_code)

    for operation in operations:
        if operation.path != "/openapi.json":
            probe(operation)
    assert len(operations) > 130
    assert {200, 400, 403, 404} <= set(statuses)
    print(f"{len(statuses)} requests, of which {sum(each < 300 for each in statuses)} succeeded")
