"""The writes that are compared: a likely body for each resource, and each way of spoiling it."""

import re
from datetime import timedelta

from tests.release.compare.answers import Request
from tests.release.compare.reads import NO_SUCH_ID
from tests.release.compare.resources import API, type_of

DRY_RUN = {"Prefer": "tx=rollback"}
ILL_TYPED = {
    "string": [7, "", "x" * 3000],
    "integer": ["1", 1.5, -1, NO_SUCH_ID],
    "number": ["1", -1, 0.00001, 1e30],
    "boolean": ["true", True],
    "array": [1, [], [None], [NO_SUCH_ID]],
}
NOT_OBJECTS = ("", "{", "[]", '{"a": 1, "a": 2}', b"\xff")
# How the OpenAPI document names the roles that may set a field.
ROLES = {
    "flexibility_information_system_operator": "FISO",
    "service_provider": "SP",
    "system_operator": "SO",
    "organisation": "ORG",
    "entity": "ENT",
}


def of_resource(caller, resource, seen, now):
    rows = caller.rows.get(resource.name) or seen[resource.name]
    addresses = [f"{resource.path}/{row['id']}" for row in rows if "id" in row]
    addresses = addresses or [f"{resource.path}/1"]
    model = rows[0] if rows else {}

    def write(method, path, body=None, **headers):
        masked = ("id",) if method == "POST" else ()
        return Request(caller, method, path, body, DRY_RUN | headers, masked)

    for method, fields in resource.bodies.items():
        path = resource.path if method == "POST" else addresses[0]
        choices = {name: _choices(name, fields[name], caller, seen, now) for name in fields}
        likely = {
            name: choices[name][0] if model.get(name) is None else model[name]
            for name in fields
            if ROLES.get(caller.kind) in re.findall(r"[A-Z]{2,}", fields[name]["description"])
            and (model.get(name) is not None or "null" not in fields[name]["type"])
        }
        if not likely:
            name = next(iter(fields))
            yield write(method, path, {name: choices[name][0]})
            continue
        start = likely if method == "POST" else {}
        for body in _spoiled(resource, fields, likely, start, choices):
            yield write(method, path, body)
        yield write(method, f"{path}?select=id,colour", likely)
        yield write(method, f"{path}?select=key:recorded_by", likely)
        yield write(method, f"{path}?colour=red", likely)
        if method == "PATCH":
            yield write(method, path, likely, **{"If-Match": '"1"'})
            yield write(method, path, likely, **{"If-Match": "*"})
            yield write(method, f"{resource.path}/{NO_SUCH_ID}", {"colour": "red"})
            for row in seen[resource.name][-3:]:
                yield write(method, f"{resource.path}/{row['id']}", likely)

    if "DELETE" in resource.methods:
        yield write("DELETE", addresses[0])
        if caller.kind in ROLES:
            yield write("DELETE", addresses[-1])
            yield write("DELETE", addresses[0], {"colour": "red"})
            yield write("DELETE", addresses[0], **{"If-Match": '"1"'})
            yield write("DELETE", f"{resource.path}/{NO_SUCH_ID}")


def _spoiled(resource, fields, likely, start, choices):
    yield from (likely, {}, start | {"colour": "red"})
    yield {name: {} for name in likely}
    for name in resource.fields:
        if name not in fields:
            yield start | {name: 1}
            continue
        if name in start:
            yield {key: value for key, value in start.items() if key != name}
        for value in [None, *ILL_TYPED[type_of(fields[name])], *choices[name]]:
            yield start | {name: value}


def _choices(name, schema, caller, seen, now):
    """Values of the right type, of which the rules accept some."""
    if values := schema.get("enum"):
        return [*values, "colour"]
    if schema.get("format") in ("date", "date-time"):
        days = [str((now + timedelta(days=days)).date()) for days in (20, 0, -400)]
        return [*days, f"{days[0]}T12:34:56Z"]
    if type_of(schema) == "array":
        return [[value] for value in schema["items"].get("enum", [1, 8])[:3]]
    if type_of(schema) == "integer" and name.endswith("_id"):
        target = name.removesuffix("_id")
        if target in seen:
            ids = [row["id"] for row in caller.rows.get(target) or seen[target]]
        else:
            ids = [row["id"] for row in seen["party"] if target.endswith(row["type"])]
            ids.sort(key=lambda party_id: party_id != caller.party_id)
        return list(dict.fromkeys([*ids[:2], *ids[-1:], 1]))
    return {"string": ["Blåbær <b>og</b> fløte"], "boolean": [False]}.get(type_of(schema), [2])


def of_wrong_shape(caller, resource):
    """Methods that a route lacks, and bodies that are no JSON object."""
    for path in (resource.path, f"{resource.path}/1"):
        for method in ("PUT", "POST", "PATCH", "DELETE", "OPTIONS"):
            yield Request(caller, method, path, {}, DRY_RUN)
    if "POST" in resource.bodies:
        for body in NOT_OBJECTS:
            yield Request(caller, "POST", resource.path, body, DRY_RUN)


def of_other_routes(caller, seen):
    def post(path, body, headers=DRY_RUN):
        return Request(caller, "POST", f"{API}/{path}", body, headers, ("entity_id", "id"))

    entity = {name: seen["entity"][0][name] for name in ("business_id", "name", "type")}
    for change in ({}, {"type": "colour"}, {"name": None}, {"business_id": "1"}, {"colour": 1}):
        yield post("entity/lookup", entity | change)
    unit = {"controllable_unit": seen["controllable_unit"][0]["business_id"]}
    for holder in seen["entity"][:3]:
        yield post("controllable_unit/lookup", unit | {"end_user": holder["business_id"]}, {})
    for body in ({}, unit, unit | {"end_user": 1}, {"end_user": "1", "accounting_point": "1"}):
        yield post("controllable_unit/lookup", body, {})
    yield post("controllable_unit/lookup", unit)
    for content in ("", "Colour\nred\n", f"UUID,Name\n{unit['controllable_unit']},Renamed\n"):
        yield post("controllable_unit/import", content)
