"""Our own parsers take anything, and answer with a value or a clear refusal.

`EXAMPLES=20000` runs it at length.
"""

import json
import os
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from flexreg import instants
from flexreg.api.conditions import OPERATORS
from flexreg.api.editions import V0_API
from flexreg.api.relations import relations
from flexreg.exchange import snapshot
from flexreg.exchange.grid.columns import COLUMNS as GRID_COLUMNS
from flexreg.exchange.portfolio.columns import COLUMNS
from flexreg.exchange.sheets.cells import Habits
from flexreg.exchange.sheets.table import find_table
from flexreg.exchange.snapshot.lines import read_lines
from flexreg.exchange.snapshot.rows import rows_by_resource
from flexreg.reading.numbers import Marks
from flexreg.refusals import Refusal
from tests.api.full_register import fill
from tests.calling import Caller
from tests.exchange.spreadsheets import as_csv, as_xlsx

fuzz = settings(
    max_examples=int(os.environ.get("EXAMPLES", "200")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def made_of(*pieces):
    """Text that is nearly in a language, which gets further into a parser than noise does."""
    piece = st.sampled_from(pieces) | st.sampled_from(pieces) | st.text(max_size=2)
    return st.lists(piece, max_size=9).map("".join)


NUMBERS = ("0", "1", "-", "9" * 19, "1e99", "E+", ".", ",", " ", "٣", "²", "NaN", "\0")
TIMES = ("2027-03-28", "0001-01-01", "9999-12-31", "31.12.", "T", "02:30", ":00", "24", "+", "Z")
LANGUAGE = (*'(){}",*\\%', "not.", "and", "or", "null", "true", "id.", "name.", "eq.", "in.")
VALUES = made_of(*NUMBERS, *TIMES, *LANGUAGE)
MARKS = st.sampled_from([None, ".", ","])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | VALUES,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@fuzz
@given(made_of(*NUMBERS, *TIMES), st.sampled_from([instants.parse_instant, instants.parse_day]))
def test_datetimes(text, parse):
    with suppress(ValueError):
        parsed = parse(text)
        assert parse(parsed.isoformat()) == parsed


def test_the_query_language(world):
    caller, statuses = Caller(world.fiso), set()

    @fuzz
    @given(st.data())
    def ask(data):
        resource = V0_API.resources[data.draw(st.sampled_from(list(V0_API.resources)))]
        names = [*resource.fields, *relations(resource)]
        if data.draw(st.booleans()):
            name = data.draw(st.sampled_from(list(resource.fields)))
            value = f"{data.draw(st.sampled_from(OPERATORS))}.{data.draw(VALUES)}"
        else:
            others = "or not.and order select embed limit offset valid_at as_of"
            name = data.draw(st.sampled_from(others.split()))
            value = data.draw(made_of(*names[:4], *names[-2:], *LANGUAGE, "!", ":", *TIMES[:3]))
        response = caller.call("GET", resource.name, query={name: value})
        assert response.status_code in (200, 400), (resource.name, name, value)
        statuses.add(response.status_code)

    ask()
    assert statuses == {200, 400}


@fuzz
@given(
    st.sampled_from([*COLUMNS.values(), *GRID_COLUMNS.values()]),
    VALUES
    | st.floats()
    | st.integers()
    | st.booleans()
    | st.from_type(date | datetime | time | timedelta),
    st.builds(Habits, st.booleans(), st.builds(Marks, MARKS, MARKS)),
)
def test_spreadsheet_cells(column, cell, habits):
    try:
        value = column.read(cell, habits)
    except ValueError as error:
        value = str(error)
        assert value.endswith("."), value
    assert value is not None


@pytest.mark.parametrize("make", [as_csv, as_xlsx])
def test_damaged_spreadsheets(make):
    clean = make([{"name": "Bereder på Røa", "ramp_rate": 2.5, "start_date": "2026-12-31"}] * 3)

    @fuzz
    @given(st.integers(0, len(clean)), st.integers(0, 9), st.binary(max_size=6))
    def read(place, cut, put):
        with suppress(Refusal):
            table = find_table(clean[:place] + put + clean[place + cut :], list(COLUMNS.values()))
            assert all(row.values or row.problems for row in table)

    assert len(find_table(clean, list(COLUMNS.values()))) == 3
    read()


def test_snapshot_lines(db, clock, tmp_path):
    fill()
    snapshot.dump(path := tmp_path / "register.jsonl")
    header, *lines, end = map(json.loads, path.read_text().splitlines())
    one_of_each = list({line["resource"]: line for line in lines}.values())

    @fuzz
    @given(st.sampled_from(one_of_each), st.data(), JSON)
    def read(line, data, value):
        name = data.draw(st.sampled_from([*line, *line["data"]]))
        odd = line | ({name: value} if name in line else {"data": line["data"] | {name: value}})
        path.write_text("\n".join(map(json.dumps, [header, odd, end])))
        with path.open("rb") as file:
            try:
                found = [len(list(rows)) for _resource, rows in rows_by_resource(read_lines(file))]
            except snapshot.SnapshotError as error:
                found = [error.line - 1]
        assert found == [1]

    read()
