"""The requests that are timed, each with its baseline and its target."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from flexreg.days import day_of

API = "/api/v0"
UNITS, CONTRACTS = "controllable_unit", "controllable_unit_service_provider"


@dataclass(frozen=True)
class Work:
    name: str
    # From the register's facts, a party and a sample's number: a path, or a path and a body.
    request: Callable
    baseline: str | None = None
    target: float | None = None
    only: tuple[str, ...] = ()


def unit(party, sample):
    return party["units"][sample % len(party["units"])]


def page_of(resource, ids=None):
    """A hundred rows from somewhere in the first half of the table, and not just its start."""

    def request(facts, party, sample):
        after = facts["highest"][ids or resource] * (sample % 10) // 20
        return f"{API}/{resource}?id=gt.{after}&limit=100"

    return request


def switch(facts, party, sample):
    unit_id, end_user_id = facts["switchable"].pop()
    return f"{API}/{CONTRACTS}", {
        "controllable_unit_id": unit_id,
        "service_provider_id": facts["rival"]["id"],
        "end_user_id": end_user_id,
        "contract_reference": "Bench",
        "valid_from": str(day_of(datetime.now(UTC)) + timedelta(days=20)),
    }


def create(facts, party, sample):
    values = {"name": "Baseline", "regulation_direction": "up", "maximum_available_capacity": 1}
    return "/api/baseline/units/", values | {"point": facts["points"][sample][0]}


def readiness(facts, party, sample):
    query = f"system_operator_id={facts['buyer']}&product_type_id=8"
    return f"{API}/service_providing_group/{facts['group']}/readiness?{query}"


def search(field):
    """For a name, the street and the number."""
    return lambda facts, party, sample: (
        "/search/?q=" + quote(unit(party, sample)[field].rpartition(", ")[2])
    )


def fixed(path):
    return lambda facts, party, sample: path


BASELINES = [
    Work("page", fixed("/api/baseline/units/")),
    Work("read", lambda facts, party, sample: f"/api/baseline/units/{unit(party, sample)['id']}/"),
    Work("create", create),
]
WORK = [
    Work("100 units by id", page_of(UNITS), "page", 0.6),
    Work(
        "100 active units by name",
        fixed(f"{API}/{UNITS}?status=eq.active&order=name&limit=100"),
        "page",
        0.6,
    ),
    Work(
        "one unit",
        lambda facts, party, sample: f"{API}/{UNITS}/{unit(party, sample)['id']}",
        "read",
        1.25,
    ),
    Work(
        "100 contracts",
        page_of(CONTRACTS),
        "page",
        1,
        ("largest provider", "small provider", "former provider", "operator", "end user", "FISO"),
    ),
    Work("100 technical resources", page_of("technical_resource"), "page", 1),
    Work("100 versions", page_of(f"{UNITS}_history", UNITS), "page", 1),
    Work("100 notifications", page_of("notification"), "page", 1),
    Work("100 events", page_of("event"), "page", 1),
    Work("a switch", switch, "create", 4, ("rival",)),
    Work("portal: home", fixed("/"), "page", 10),
    Work("portal: unit list", fixed("/units/"), "page", 10),
    Work(
        "portal: unit page",
        lambda facts, party, sample: f"/units/{unit(party, sample)['id']}/",
        "page",
        10,
    ),
    Work("portal: search by name", search("name"), "page", 10),
    Work("portal: search by UUID", search("business_id"), "page", 10),
    Work("100 notices", fixed(f"{API}/notice?limit=100"), "page", 10),
    Work("readiness", readiness, "page", 10, ("largest provider", "FISO")),
    # A page asks for these after it has been shown.
    Work("portal: a long list's totals", fixed("/units/?totals=1")),
    Work("portal: a large portfolio's charts", fixed("/?totals=1"), only=("largest provider",)),
]
