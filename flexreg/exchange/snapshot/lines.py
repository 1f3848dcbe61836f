"""Reads a snapshot file, plain or gzipped, as numbered JSON objects."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from typing import Any

import orjson

from flexreg.exchange.snapshot.format import END_MARK, HEADER, MARKED_HEADER, SnapshotError

GZIP_MAGIC = b"\x1f\x8b"
LONGEST_LINE = 16 * 1024 * 1024

Line = tuple[int, dict[str, Any]]


def read_lines(file: io.BufferedReader) -> Iterator[Line]:
    """Every line between the header and any end mark. Blank lines are counted and passed over."""
    lines = _objects(file)
    number, header = _checked_header(next(lines, None))
    return _up_to_end_mark(lines, number, is_announced=header == MARKED_HEADER)


def _up_to_end_mark(lines: Iterator[Line], number: int, *, is_announced: bool) -> Iterator[Line]:
    for number, line in lines:
        if line == END_MARK:
            if extra := next(lines, None):
                raise SnapshotError(f"The snapshot has already ended, on line {number}.", extra[0])
            return
        yield number, line
    if is_announced:
        raise SnapshotError(
            "The file is cut short after this line: it lacks the end mark that its first line "
            "announces. Copy it again.",
            number,
        )


def _objects(file: io.BufferedReader) -> Iterator[Line]:
    number = 1
    try:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP_MAGIC) else file
        while text := stream.readline(LONGEST_LINE):
            if number == 1:
                text = text.removeprefix(codecs.BOM_UTF8)
            try:
                parsed = orjson.loads(text)
            except orjson.JSONDecodeError as error:
                if text.strip():
                    raise SnapshotError(_why_unreadable(text, error), number) from None
            else:
                if type(parsed) is not dict:
                    raise SnapshotError("Each line must be one JSON object.", number)
                yield number, parsed
            number += 1
    except EOFError:
        raise SnapshotError("The gzip file is cut short. Copy it again.", number) from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise SnapshotError(f"The gzip file is damaged: {error}.", number) from None
    except OSError as error:
        raise SnapshotError(f"The file cannot be read: {error.strerror}.", number) from None


def _why_unreadable(text: bytes, error: orjson.JSONDecodeError) -> str:
    if len(text) == LONGEST_LINE:
        return f"The line is longer than {LONGEST_LINE // 2**20} MB. Put one version on each line."
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, b"{\0", b"\0{")):
        return "The file is in UTF-16 or UTF-32. Save it as UTF-8."
    try:
        text.decode()
    except UnicodeDecodeError as bad:
        return (
            f"Byte {bad.start + 1} (0x{text[bad.start]:02x}) is not UTF-8. Save the file as UTF-8."
        )
    return f"This is not JSON: {error.msg}, at character {error.pos + 1}."


def _checked_header(first: Line | None) -> Line:
    expected = f"A snapshot starts with {orjson.dumps(HEADER).decode()}."
    if first is None:
        raise SnapshotError(f"The file is empty. {expected}", 1)
    number, header = first
    if header.get("format") == HEADER["format"] and header.get("version") != HEADER["version"]:
        version = orjson.dumps(header.get("version")).decode()
        raise SnapshotError(f"This FIS cannot read version {version}. {expected}", number)
    if header not in (HEADER, MARKED_HEADER):
        raise SnapshotError(expected, number)
    return first
