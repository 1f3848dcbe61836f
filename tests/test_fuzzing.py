"""Our own parsers take anything, and answer with a value or a clear refusal.

`EXAMPLES=20000` runs it at length.
"""

import io
import json
import os
import re
import zipfile
from base64 import b64encode
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from flexreg import instants
from flexreg.actions import throttle
from flexreg.api.conditions import OPERATORS
from flexreg.api.editions import V0_API
from flexreg.api.relations import relations
from flexreg.exchange import snapshot
from flexreg.exchange.grid.columns import COLUMNS as GRID_COLUMNS
from flexreg.exchange.portfolio.columns import COLUMNS
from flexreg.exchange.sheets import formats
from flexreg.exchange.sheets.cells import Habits
from flexreg.exchange.sheets.files import Formatted
from flexreg.exchange.sheets.table import find_table
from flexreg.exchange.snapshot.lines import read_lines
from flexreg.exchange.snapshot.rows import rows_by_resource
from flexreg.oauth.grants import GRANTS, JWT_TYPE
from flexreg.reading import days, numbers, texts
from flexreg.reading.numbers import Marks
from flexreg.refusals import Refusal
from tests import builders as build
from tests.api.full_register import fill
from tests.calling import Caller
from tests.exchange import bombs
from tests.exchange.spreadsheets import as_csv, as_xlsx
from tests.oauth.requests import SECRET, credentials, entity_token, post_token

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
MODIFIERS = ("(any).", "(all).", "like(any).{", ":60", ".0000000", "t", "z")
VALUES = made_of(*NUMBERS, *TIMES, *LANGUAGE, *MODIFIERS)
PASTED = ("\u200e", "\u200d", "\ufe0f", "\u20e3", "\xa0", "\u2003", "\u030a", "a", "\r")
MARKS = st.sampled_from([None, ".", ","])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | VALUES,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@contextmanager
def clear_refusal():
    """Ours end in a full stop, and those of Python's own functions do not."""
    try:
        yield
    except ValueError as error:
        if not str(error).endswith("."):
            raise


def ornate_workbook():
    """The parts of one that hides, merges, formats and calculates."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Name", "Capacity", "Last day", "Details"])
        sheet.write_column("A2", [1, "B", "C"], book.add_format({"num_format": "000"}))
        sheet.write_formula("B2", "=1+1", book.add_format({"font_strikeout": True}), 2)
        sheet.merge_range("C2:C3", 47000, book.add_format({"num_format": "d.m.yyyy"}))
        sheet.merge_range("D4:E4", "Wide")
        sheet.set_row(2, options={"hidden": True})
        sheet.set_column("D:D", options={"hidden": True})
        book.add_worksheet().write_formula("A1", "=1/0", None, "#DIV/0!")
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


ORNATE = ornate_workbook()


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
            form = data.draw(st.sampled_from(["%s.%s", "%s.(%s)", "%s(any).{%s}", "%s(all).{%s}"]))
            value = form % (data.draw(st.sampled_from(OPERATORS)), data.draw(VALUES))
        else:
            others = "or not.and order select embed limit offset valid_at as_of"
            name = data.draw(st.sampled_from(others.split()))
            value = data.draw(made_of(*names[:4], *names[-2:], *LANGUAGE, "!", ":", *TIMES[:3]))
        response = caller.call("GET", resource.name, query={name: value})
        assert response.status_code in (200, 400), (resource.name, name, value)
        statuses.add(response.status_code)

    ask()
    assert statuses == {200, 400}


def test_the_headers_of_a_list(world):
    caller, statuses = Caller(world.fiso), set()
    words = ("application/vnd.pgrst.", "object+json", "count=exact", "handling=strict", "items=")

    @fuzz
    @given(st.sampled_from(["Range", "Prefer", "Accept"]), made_of(*words, *NUMBERS, ";", "="))
    def ask(name, value):
        status = caller.get("product_type", {name: value}).status_code
        assert status in (200, 206, 400, 406, 416), (name, value)
        statuses.add(status)

    ask()
    assert {200, 406} <= statuses


def test_token_requests(world, monkeypatch):
    monkeypatch.setattr(throttle, "attempt", lambda source, check: check())
    machine, statuses = build.client(world.provider.entity, client_secret=SECRET), set()
    token = entity_token(machine)
    sound = credentials(machine) | {"subject_token": token, "subject_token_type": JWT_TYPE}
    scopes = ("read:", "manage:", "data", "auth", ":", " ", f"assume:party:{world.provider.id}")
    names = [*sound, "scope", "actor_token", "assertion", "client_assertion"]
    pairs = made_of(machine.client_id, ":", SECRET, "%", "+", "\0").map(str.encode) | st.binary()

    @fuzz
    @given(
        st.sampled_from(list(GRANTS)),
        st.dictionaries(st.sampled_from(names), made_of(*scopes, token, *NUMBERS), max_size=2),
        st.none() | pairs.map(lambda pair: b64encode(pair).decode()) | VALUES,
    )
    def ask(grant, changes, basic):
        header = {} if basic is None else {"HTTP_AUTHORIZATION": f"Basic {basic}"}
        status = post_token(sound | {"grant_type": grant} | changes, **header).status_code
        assert status in (200, 400, 401), (grant, changes, basic)
        statuses.add(status)

    ask()
    assert {200, 400} <= statuses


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


@fuzz
@given(
    made_of(*NUMBERS, *TIMES, *PASTED, "mai", "Dec", "kW", "/", "'", "250", "12", "am"),
    st.builds(Marks, MARKS, MARKS),
)
def test_typed_values(typed, marks):
    assert texts.tidy(texts.tidy(typed)) == texts.tidy(typed)
    numbers.marks_shown_by([typed])
    with clear_refusal():
        number = numbers.number(typed, marks, "kW")
        assert number.is_finite()
    with clear_refusal():
        day = days.day(typed)
        assert days.day(day.isoformat()) == day


@fuzz
@given(
    st.sampled_from(list(COLUMNS.values())),
    st.floats() | st.integers(-(10**6), 10**12),
    made_of(*'0#?.,;%"\\_*@/ -', "00", "E+", "General", "[Red]", "[<5]", "[$kr-414]", "[", "kW"),
)
def test_number_formats(column, value, code):
    formats.is_plain(code)
    formats.of_text("text", code)
    with clear_refusal():
        found = column.read(Formatted(value, code), Habits(is_workbook=True))
        if isinstance(found, Decimal):
            assert found == Decimal(f"{value:.15g}")


@fuzz
@given(st.data())
def test_workbooks_with_odd_parts(data):
    name = data.draw(
        st.sampled_from([name for name in ORNATE if "xl/" in name and "theme" not in name])
    )
    pieces = re.split('(<[^>]*?[ >]|"[^"]*")', ORNATE[name])
    odd = made_of(*NUMBERS[:-1], "A", "XFD", ":", "true", "e", "$").map('"{}"'.format)
    for _change in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(pieces) - 1))
        alike = [piece for piece in pieces if piece[:1] == pieces[at][:1]]
        pieces[at] = data.draw(st.sampled_from(alike) | odd)
    content = bombs.workbook(
        parts={key: [xml] for key, xml in (ORNATE | {name: "".join(pieces)}).items()}
    )
    try:
        table = find_table(content, list(COLUMNS.values()))
    except Refusal as refusal:
        table = str(refusal)
        assert "could not be read" not in table
    else:
        assert all(row.values or row.problems for row in table)
        assert all(warning.row > 0 for warning in table.warnings)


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
