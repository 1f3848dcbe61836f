"""The reads that are compared. `caller.rows` holds what the released commit lets a caller see."""

from datetime import timedelta
from urllib.parse import quote

from tests.release.compare.answers import Request
from tests.release.compare.resources import API, type_of

PAGE = 10_000
FEW = 25
NO_SUCH_ID = 999_999_999
BAD_QUERIES = (
    *("colour=eq.red", "select=colour", "order=colour", "embed=colour", "limit=-1", "offset=x"),
    *("or=(", "as_of=never", "valid_at=never", "id=eq.x", "id=near.1", "recorded_at=gt.x"),
    *("offset=999999", "limit=0", "select=", "order=id.sideways"),
)


def whole_list(caller, resource, offset=0):
    return Request(caller, "GET", f"{resource.path}?limit={PAGE}&offset={offset}")


def of_resource(caller, resource, everything, now):
    """`everything` is what anyone sees of it, and so includes rows hidden from the caller."""

    def get(rest, **headers):
        return Request(caller, "GET", resource.path + rest, headers=headers)

    rows = caller.rows.get(resource.name, [])
    ids = [row["id"] for row in rows if "id" in row]
    hidden = sorted({row["id"] for row in everything if "id" in row} - set(ids))
    for record_id in [*_ends(ids), *_ends(hidden)] or [NO_SUCH_ID]:
        yield get(f"/{record_id}")
    moments = _moments(everything, now)
    if not rows:
        yield get(f"?as_of={moments[0]}")
        return

    yield get("/", Prefer="count=exact", Range="1-2")
    yield get(f"?limit={FEW}", Accept="text/csv")
    yield get(f"/{(ids or [1])[0]}/history")
    for query in _queries(resource, rows, moments, now):
        yield get(f"?{query}&limit={FEW}")
    if ids:
        embed = f"&embed={','.join(resource.relations)}" if resource.relations else ""
        yield get(f"/{ids[-1]}?select=key:id{embed}")
        yield get(f"/{ids[0]}?as_of={moments[-1]}")


def _queries(resource, rows, moments, now):
    names = list(resource.fields)
    yield f"select={','.join(reversed(names))},again:{names[0]}&order={names[1]}.desc.nullslast"
    yield f"{names[1]}={_equal_to(rows[-1][names[1]])}&offset=1"
    if resource.relations:
        yield f"embed={','.join(resource.relations)}"
        yield f"embed={resource.relations[-1]}!"
        yield f"embed={','.join(resource.relations)}&as_of={moments[-1]}"
    for moment in moments:
        yield f"as_of={moment}"
    if "valid_from" in names:
        yield f"valid_at={now.date()}"
        yield f"valid_at={(now - timedelta(days=500)).date()}&as_of={moments[-1]}"


def of_each_field(caller, resource, resources):
    """What does not depend on the caller, so one that sees much is enough."""
    rows = caller.rows.get(resource.name) or [dict.fromkeys(resource.fields)]
    queries = list(BAD_QUERIES)
    for name, schema in resource.fields.items():
        queries.append(f"{name}={_equal_to(rows[-1][name])}&select={name}")
        test = {"string": "ilike.*a*", "array": "ov.{1,8}"}.get(type_of(schema), "gt.1")
        queries.append(f"or=({name}.not.{test},{name}.is.null)")
        queries.append(f"order={name}.desc")
    for relation in resource.relations:
        further = resources[relation].relations[:2] if relation in resources else []
        queries.append(f"embed={relation}" + (f"({','.join(further)})" if further else ""))
        queries.append(f"embed={relation}!&{relation}.valid_at=2025-01-01")
    for query in queries:
        limit = "" if query.startswith("limit") else "&limit=5"
        yield Request(caller, "GET", f"{resource.path}?{query}{limit}")
    yield Request(caller, "HEAD", resource.path)
    yield Request(caller, "GET", f"{resource.path}/{NO_SUCH_ID}?colour=red")


def of_other_routes(caller, seen, now):
    yield Request(caller, "GET", "/auth/v0/userinfo", masked=("sub",))
    for path in ("/healthz", "/auth/v0/nowhere", f"{API}/nowhere"):
        yield Request(caller, "GET", path)
    yield Request(caller, "GET", f"{API}/controllable_unit/import/1")
    offers = [
        (row["service_providing_group_id"], row["procuring_system_operator_id"], product)
        for row in seen["service_providing_group_product_application"]
        for product in row["product_type_ids"]
    ]
    for group, operator, product in [*offers[:8], (1, NO_SUCH_ID, 1), (NO_SUCH_ID, 1, 1)]:
        path = f"{API}/service_providing_group/{group}/readiness"
        query = f"?system_operator_id={operator}&product_type_id={product}"
        for rest in (query, f"{query}&day={(now - timedelta(days=2)).date()}"):
            yield Request(caller, "GET", path + rest)
    for rest in ("", "?system_operator_id=x&product_type_id=1&day=x", "?colour=red"):
        yield Request(caller, "GET", f"{API}/service_providing_group/1/readiness{rest}")


def _ends(ids):
    return sorted({*ids[:1], *ids[-1:]})


def _moments(rows, now):
    """The middle of the record times, and a later one."""
    times = sorted(row["recorded_at"] for row in rows if row.get("recorded_at"))
    picked = [times[len(times) // 2], times[len(times) * 9 // 10]] if times else [now.isoformat()]
    return [quote(time) for time in dict.fromkeys(picked)]


def _equal_to(value):
    if value is None or isinstance(value, bool):
        return f"is.{'null' if value is None else str(value).lower()}"
    if isinstance(value, list):
        return quote(f"cs.{{{','.join(map(str, value))}}}")
    return quote(f"eq.{value}")
