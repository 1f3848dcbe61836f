"""Writes the register, as it stands at one instant, to a snapshot file."""

import gzip
import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from pathlib import Path
from typing import Any

import orjson
from django.db import connection, transaction
from tqdm import tqdm

from flexreg.exchange.snapshot.format import (
    END_MARK,
    MARKED_HEADER,
    RESOURCES,
    Resource,
    SnapshotError,
)

ROWS_PER_FETCH = 5000
# Level 9 takes several times as long, for a file that is barely smaller.
GZIP_LEVEL = 4


def dump(path: Path, *, progress: bool = False) -> dict[str, int]:
    """Returns the number of lines for each resource that has any."""
    counts: dict[str, int] = {}
    try:
        with (
            _replacing(path) as file,
            one_instant(),
            tqdm(unit=" lines", unit_scale=True, leave=False, disable=not progress) as bar,
        ):
            file.write(_encode(MARKED_HEADER))
            for resource in RESOURCES:
                bar.set_description_str(resource.name)
                for lines in _batches(resource):
                    file.write(b"".join(lines))
                    counts[resource.name] = counts.get(resource.name, 0) + len(lines)
                    bar.update(len(lines))
            file.write(_encode(END_MARK))
    except OSError as error:
        raise SnapshotError(f"The file cannot be written: {error.strerror}.") from None
    return counts


@contextmanager
def one_instant() -> Iterator[None]:
    """Read the register as it stands when the first query starts."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic(), connection.cursor() as cursor:
        if is_outermost:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            # Every row is wanted, so plan for the last one rather than the first.
            cursor.execute("SET LOCAL cursor_tuple_fraction = 1")
        yield


@contextmanager
def _replacing(path: Path) -> Iterator[io.BufferedIOBase]:
    """A file that only its owner can read, which takes the path's place once it is whole."""
    if path.exists() and not path.is_file():
        raise SnapshotError("This is not a regular file. Name a file to write.")
    target = path.resolve()
    descriptor, draft = tempfile.mkstemp(dir=target.parent, prefix=".fis-dump-")
    try:
        with open(descriptor, "wb") as file:
            is_gzip = path.suffix.lower() == ".gz"
            with (
                gzip.GzipFile("", "wb", GZIP_LEVEL, file, mtime=0) if is_gzip else nullcontext(file)
            ) as stream:
                yield stream
            file.flush()
            os.fsync(descriptor)
        os.replace(draft, target)
    finally:
        Path(draft).unlink(missing_ok=True)


def _batches(resource: Resource) -> Iterator[list[bytes]]:
    columns = ", ".join(f'"{column}"' for column in resource.columns)
    if resource.has_versions:
        query = f"""
            SELECT {columns}, replaced_at, replaced_by, history_id
            FROM {resource.full_table} ORDER BY id, recorded_at
        """
    else:
        query = f"SELECT {columns}, NULL, NULL, NULL FROM {resource.name} ORDER BY id"
    with connection.chunked_cursor() as cursor:
        cursor.execute(query)
        while rows := cursor.fetchmany(ROWS_PER_FETCH):
            yield [_line(resource, row) for row in rows]


def _line(resource: Resource, row: tuple[Any, ...]) -> bytes:
    data = dict(zip(resource.fields, row, strict=False))
    for name, default in resource.defaults.items():
        if data[name] == default:
            del data[name]
    # Django hands JSON back as text.
    if data.get("data") is not None:
        data["data"] = orjson.loads(data["data"])
    line = {"resource": resource.name, "data": data, "replaced_at": row[-3], "replaced_by": row[-2]}
    if resource.has_versions:
        line["version_id"] = row[-1]
    return _encode(line)


def _encode(line: dict[str, Any]) -> bytes:
    return orjson.dumps(line, default=_number, option=orjson.OPT_UTC_Z | orjson.OPT_APPEND_NEWLINE)


def _number(value: Decimal) -> int | float:
    """A float keeps every one of a stored decimal's nine digits."""
    return int(value) if value == int(value) else float(value)
