"""The requests that are timed: who makes each, and what of its answer must be the same."""

import csv
import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from urllib.parse import quote
from zoneinfo import ZoneInfo

API = "/api/v0"
UNITS, CONTRACTS = f"{API}/controllable_unit", f"{API}/controllable_unit_service_provider"
EVENTS = f"{API}/event"
PROVIDER, OPERATOR = "service_provider", "system_operator"
FISO, END_USER = "flexibility_information_system_operator", "end_user"
IMPORTED_ROWS = 100

_serials = count(1)


def rows(content):
    return json.loads(content)


def versions(content):
    """HEAD does not tell a former party when its last version was replaced."""
    return [row | {"replaced_at": None, "replaced_by": None} for row in rows(content)]


def about_as_usable(party, released, head):
    """HEAD has another check, and leaves out the few units whose end user has moved."""
    figures = ("usable_units", "capacity_up", "capacity_down")
    return all(released[name] / 2 <= head[name] <= released[name] for name in figures)


def agree(party, released, head):
    """An operator no longer reads the units that a group has lost, so its pages reach further."""
    if released == head or party["role"] != OPERATOR or not isinstance(head, list | set):
        return released == head
    by_id = {row["id"]: row for row in released if isinstance(row, dict) and "id" in row}
    is_unchanged = all(by_id.get(row["id"], row) == row for row in head) if by_id else True
    is_what_is_left = 0 < len(head) < len(released) and all(row in released for row in head)
    return is_unchanged and (len(head) == len(released) or is_what_is_left)


def written(content):
    """Without what each copy makes up for itself."""
    row = json.loads(content)
    return {name: row[name] for name in row.keys() - {"id", "business_id", "recorded_at"}}


def created(content):
    return json.loads(content)["report"]["created"]


def linked_units(content):
    """A page may be worded anew, but it leads to the same units."""
    return set(re.findall(rb'href="/units/(\d+)/', content))


def numbers(content):
    """Those in a page's text, for a page whose point is its sums."""
    [main] = re.findall(rb"<main.*</main>", content, re.DOTALL)
    text = re.sub(rb'<p class="ticked".*?</p>|<[^>]*>', b" ", main, flags=re.DOTALL)
    return re.findall(rb"\d+", text)


def anyone(facts, party):
    return True


@dataclass(frozen=True)
class Work:
    name: str
    # From the register's facts and a party: a path, or a path, a body and perhaps a method.
    request: Callable
    by: Callable = anyone
    essence: Callable = rows
    # Of the providers and of the operators, how many make it unless everyone is asked for.
    most: int | None = None
    is_write: bool = False
    # The most that any party's time may be of the released commit's.
    limit: float = 1.1
    # The most that the worst party's time may be of the released commit's, where a gain is due.
    target: float | None = None
    # For a request that only HEAD serves: the essence of a party's right answer.
    expected: Callable | None = None
    agree: Callable = agree

    def arguments(self, facts, party):
        request = self.request(facts, party)
        return (request,) if isinstance(request, str) else request


def day(offset):
    return str(datetime.now(ZoneInfo("Europe/Oslo")).date() + timedelta(days=offset))


def having(fact):
    return lambda facts, party: bool(party.get(fact))


def among(*roles):
    return lambda facts, party: party["role"] in roles


def largest(facts, party):
    return party["id"] == facts["largest"]


def fixed(path):
    return lambda facts, party: path


def of_a_unit(path):
    return lambda facts, party: path.format(**party["units"][0])


def in_turn(values, serial):
    return values[serial % len(values)]


def second_half(facts, party):
    return f"{UNITS}?id=gt.{facts['last_unit'] // 2}&limit=100"


def readiness(facts, party):
    query = f"system_operator_id={facts['buyer']}&product_type_id=8"
    return f"{API}/service_providing_group/{party['group']}/readiness?{query}"


def search_by_name(facts, party):
    """For the street and the number."""
    return "/search/?q=" + quote(party["units"][0]["name"].rpartition(", ")[2])


def new_unit(facts, party):
    point = in_turn(facts["points"], next(_serials))
    values = {"name": "Bench", "regulation_direction": "up", "maximum_available_capacity": 2}
    return UNITS, values | {"accounting_point_id": point["point"]}


def edit(facts, party):
    serial = next(_serials)
    field = "name" if party["role"] == PROVIDER else "grid_validation_notes"
    return f"{UNITS}/{in_turn(party['editable'], serial)}", {field: f"Bench {serial}"}, "PATCH"


def rivals(facts, party):
    return party["role"] == PROVIDER and not largest(facts, party)


def switch(facts, party):
    """Takes a unit from the largest provider."""
    unit_id, end_user_id = facts["switchable"].pop()
    return CONTRACTS, {
        "controllable_unit_id": unit_id,
        "service_provider_id": party["id"],
        "end_user_id": end_user_id,
        "contract_reference": "Bench",
        "valid_from": day(20),
    }


def membership(facts, party):
    """For one day, and each time another, so that a small provider never runs out of units."""
    serial = next(_serials)
    return f"{API}/service_providing_group_membership", {
        "service_providing_group_id": party["group"],
        "controllable_unit_id": in_turn(party["joinable"], serial),
        "valid_from": day(serial),
        "valid_to": day(serial + 1),
    }


def portfolio(facts, size):
    """Each row registers a unit with a contract and a technical resource, and activates it."""
    text, serial = io.StringIO(), next(_serials)
    writer = csv.writer(text)
    heads = "Accounting point,End user,Name,Status,Direction,Capacity,Technical resource"
    writer.writerow([*heads.split(","), "Contract reference", "First day"])
    for row in range(size):
        point = in_turn(facts["points"], serial * size + row)
        cells = [f"'{point['gsrn']}", point["number"], f"Bench {serial} {row}", "Active", "Up", 2]
        writer.writerow([*cells, "Element", f"K-{serial}-{row}", day(0)])
    return f"{UNITS}/import", text.getvalue().encode()


def page(name, request, by=anyone, essence=linked_units):
    return Work(f"portal: {name}", request, by, essence, most=4)


def write(name, request, by, essence=written, most=12, **gate):
    return Work(name, request, by, essence, most, is_write=True, **gate)


READS = [
    Work("100 units", fixed(f"{UNITS}?limit=100")),
    Work("100 units, from halfway", second_half),
    Work("100 active units by name", fixed(f"{UNITS}?status=eq.active&order=name&limit=100")),
    Work("100 units over 10 kW", fixed(f"{UNITS}?maximum_available_capacity=gt.10&limit=100")),
    Work("one unit", of_a_unit(UNITS + "/{id}"), having("units")),
    Work("100 technical resources", fixed(f"{API}/technical_resource?limit=100")),
    Work(
        "100 contracts", fixed(f"{CONTRACTS}?limit=100"), among(PROVIDER, OPERATOR, END_USER, FISO)
    ),
    Work("100 versions", fixed(f"{UNITS}_history?limit=100"), essence=versions),
    Work("100 events, oldest first", fixed(f"{EVENTS}?limit=100"), target=0.5),
    Work("100 events, newest first", fixed(f"{EVENTS}?order=id.desc&limit=100"), target=0.5),
    Work("100 notifications", fixed(f"{API}/notification?limit=100")),
    Work("100 notices", fixed(f"{API}/notice?limit=100")),
    Work("readiness", readiness, having("group"), agree=about_as_usable),
    page("home", fixed("/")),
    page("unit list", fixed("/units/")),
    page("unit page", of_a_unit("/units/{id}/"), having("units")),
    page("search by name", search_by_name, having("units")),
    page("search by UUID", of_a_unit("/search/?q={business_id}"), having("units")),
    # A page asks for these after it has been shown.
    page("a long list's totals", fixed("/units/?totals=1"), essence=numbers),
    page("a large portfolio's charts", fixed("/?totals=1"), largest, numbers),
]
WRITES = [
    write("create a unit", new_unit, among(PROVIDER)),
    write("update a unit", edit, having("editable")),
    # It also stores the days that it takes, so that they can go back.
    write("a switch", switch, rivals, limit=1.2),
    write("a membership", membership, having("joinable")),
    write(
        f"import {IMPORTED_ROWS} rows",
        lambda facts, party: portfolio(facts, IMPORTED_ROWS),
        largest,
        created,
    ),
]
