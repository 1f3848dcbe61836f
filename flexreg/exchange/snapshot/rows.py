"""Checks what the lines alone can show: their fields, their order, and that versions follow on."""

from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from itertools import groupby
from typing import Any
from uuid import uuid4

import orjson
from django.contrib.auth.hashers import make_password

from flexreg.exchange.snapshot.fields import (
    BadValue,
    Parser,
    judged,
    parse_author,
    parse_id,
    parse_instant,
    parser_for,
)
from flexreg.exchange.snapshot.format import BY_NAME, Resource, SnapshotError
from flexreg.exchange.snapshot.lines import Line
from flexreg.models import Client, Entity, Identity, Party
from flexreg.models.identifiers import ID_FORMATS

# What a row has after the resource's own columns. A `version_id` of -n stands for the nth id
# above the highest in use, which is not known until the resource's last line has been read.
LINE_COLUMNS = {
    "replaced_at": "timestamptz",
    "replaced_by": "bigint",
    "version_id": "bigint",
    "is_first": "boolean",
    "line": "bigint",
}

KEYS = {"resource", "data", "replaced_at", "replaced_by"}
DUMPED_KEYS = KEYS | {"version_id"}
SECRETS = ("client_secret", "client_secret_hash", "password_hash")

Row = list[Any]


def rows_by_resource(lines: Iterable[Line]) -> Iterator[tuple[Resource, Iterator[Row]]]:
    for name, run in groupby(_in_order(lines), key=lambda line: line[1]["resource"]):
        yield BY_NAME[name], map(_Reader(BY_NAME[name]).row, run)


def _in_order(lines: Iterable[Line]) -> Iterator[Line]:
    names = list(BY_NAME)
    reached = names[0]
    for line in lines:
        if (name := _resource_name(line)) != reached:
            if names.index(name) < names.index(reached):
                raise SnapshotError(f"Every {name} must come before any {reached}.", line[0])
            reached = name
        yield line


def _resource_name(line: Line) -> str:
    number, version = line
    if version.keys() != DUMPED_KEYS and version.keys() != KEYS:
        raise SnapshotError(_key_problem(version.keys() - {"version_id"}, KEYS), number)
    name = version["resource"]
    if type(name) is not str or name not in BY_NAME:
        cause = f"There is no stored resource {_quote(name)}.{_suggestion(str(name), BY_NAME)}"
        raise SnapshotError(cause, number)
    return name


class _Reader:
    """Reads the lines of one resource, remembering only the line before."""

    def __init__(self, resource: Resource) -> None:
        self.resource = resource
        self.parsers = [
            (name, parser_for(field), field.null) for name, field in resource.fields.items()
        ]
        self.last_id = 0
        self.last_end: Any = None
        self.last_start: Any = None
        self.last_secret: tuple[Any, Any, str] = (None, None, "")
        self.unnumbered = 0

    def row(self, line: Line) -> Row:
        number, version = line
        try:
            row = self._values(version["data"])
            is_first = row[0] != self.last_id
            if row[0] < self.last_id:
                raise BadValue(f"Ids must rise, but the line before has id {self.last_id}.")
            if self.resource.has_versions:
                row += self._version(version, row, is_first)
            else:
                row += self._only_version(version, is_first)
        except BadValue as error:
            raise SnapshotError(f"{self._label(version['data'])}: {error}", number) from None
        self.last_id = row[0]
        row += is_first, number
        return row

    def _label(self, data: Any) -> str:
        has_id = type(data) is dict and type(data.get("id")) is int
        return f"{self.resource.name} {data['id']}" if has_id else self.resource.name

    def _values(self, data: Any) -> Row:
        if type(data) is not dict:
            raise BadValue("data must be a JSON object.")
        model = self.resource.model
        if model is Client and "client_secret" in data:
            self._hash_secret(data)
        if model is Identity and "eid" not in data:
            data["eid"] = str(uuid4())
        for name, default in self.resource.defaults.items():
            data.setdefault(name, default)
        if data.keys() != self.resource.fields.keys():
            raise BadValue(_key_problem(data, self.resource.fields))
        try:
            row = [
                None if (value := data[name]) is None and nullable else parse(value)
                for name, parse, nullable in self.parsers
            ]
        except BadValue:
            # Only now is it worth the time to find out which field it was.
            for name, parse, nullable in self.parsers:
                _parsed(data, name, parse, nullable)
            raise
        if model is Entity or model is Party:
            _parsed(data, "business_id", lambda text: _business_id(text, data["business_id_type"]))
        return row

    def _hash_secret(self, data: dict[str, Any]) -> None:
        """Versions of a client that share a secret share its hash, as if it had been kept."""
        if "client_secret_hash" in data:
            raise BadValue("Give client_secret or client_secret_hash, not both.")
        field = self.resource.fields["client_secret_hash"]
        secret = _parsed(data, "client_secret", lambda text: judged(field, text), nullable=True)
        if secret is not None and self.last_secret[:2] != (data.get("id"), secret):
            self.last_secret = (data.get("id"), secret, make_password(secret))
        del data["client_secret"]
        data["client_secret_hash"] = None if secret is None else self.last_secret[2]

    def _version(self, version: dict[str, Any], row: Row, is_first: bool) -> Row:
        record_id, start = row[0], row[-2]
        end = _parsed(version, "replaced_at", parse_instant, nullable=True)
        author = _parsed(version, "replaced_by", parse_author, nullable=True)
        if (end is None) != (author is None):
            raise BadValue("replaced_at and replaced_by must both be set, or both be null.")
        if end is not None and end <= start:
            raise BadValue("replaced_at must be after recorded_at.")
        if not is_first and start != self.last_end:
            self._check_break(start)
        self.last_start, self.last_end = start, end

        version_id = _parsed(version, "version_id", parse_id, nullable=True)
        if version_id is None and not is_first:
            self.unnumbered += 1
            version_id = -self.unnumbered
        return [end, author, version_id or record_id]

    def _check_break(self, start: Any) -> None:
        if start < self.last_start:
            raise BadValue("Versions must come oldest first, but the one before this is newer.")
        if self.last_end is None:
            raise BadValue("This version overlaps the one before it, which has no replaced_at.")
        end = self.last_end.isoformat().replace("+00:00", "Z")
        if start < self.last_end:
            raise BadValue(f"This version overlaps the one before it, which lasts until {end}.")
        if self.resource.is_gapless:
            raise BadValue(f"There is a gap after the version before this, which ends at {end}.")

    def _only_version(self, version: dict[str, Any], is_first: bool) -> Row:
        if not is_first:
            raise BadValue("This resource has one line a record, but the line before has this id.")
        for name in ("replaced_at", "replaced_by", "version_id"):
            if version.get(name) is not None:
                raise BadValue(f"This resource has no versions, so {name} must be null.")
        return [None, None, None]


def _parsed(values: dict[str, Any], name: str, parse: Parser, nullable: bool = False) -> Any:
    value = values.get(name)
    if value is None and nullable:
        return None
    try:
        return parse(value)
    except BadValue as error:
        shown = "wrong" if name in SECRETS else _quote(value)
        raise BadValue(f"{name} is {shown}. {error}") from None


def _business_id(text: str, id_type: str) -> str:
    if not ID_FORMATS[id_type].accepts(text):
        raise BadValue(f"Must be {ID_FORMATS[id_type].description}.")
    if id_type == "email" and text != text.lower():
        raise BadValue("Must be in lower case.")
    return text


def _key_problem(given: Collection[str], expected: Collection[str]) -> str:
    missing = sorted(name for name in expected if name not in given)
    if unknown := sorted(name for name in given if name not in expected):
        return f"Unknown field {_quote(unknown[0])}.{_suggestion(unknown[0], missing)}"
    return f"Missing {', '.join(missing)}. Every field must be there, even if it is null."


def _suggestion(name: str, known: Iterable[str]) -> str:
    return "".join(f" Is it {match}?" for match in get_close_matches(name, list(known), n=1))


def _quote(value: Any) -> str:
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return "a nested list"
    text = orjson.dumps(value).decode()
    return text if len(text) <= 60 else f"{text[:57]}..."
