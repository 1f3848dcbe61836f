"""What a capped function may answer: lines of JSON, since a pickle could run code in its reader."""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from enum import IntEnum
from typing import Any


class Ending(IntEnum):
    """A child's exit status. With `UNREADABLE` and `CRASHED`, its last line says why."""

    DONE = 0
    UNREADABLE = 10
    CRASHED = 11
    MEMORY = 12
    TIME = 13
    TOO_MUCH = 14


class Unreadable(Exception):
    """A capped function's refusal. Its sentences are translated and filled in by the caller."""

    def __init__(self, *sentences: str, **words: str | int) -> None:
        super().__init__(*sentences)
        self.sentences, self.words = sentences, words


def gettext_noop(sentence: str) -> str:
    """Marks a sentence for translation, as Django's does. A child has no Django."""
    return sentence


# By the name of the type: how to write a value that JSON lacks, and how to read it again.
_TYPES: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "bytes": (lambda value: b64encode(value).decode(), b64decode),
    "date": (date.isoformat, date.fromisoformat),
    "datetime": (datetime.isoformat, datetime.fromisoformat),
    "time": (time.isoformat, time.fromisoformat),
    "timedelta": (timedelta.total_seconds, lambda seconds: timedelta(seconds=seconds)),
}


def _tagged(value: Any) -> dict[str, Any]:
    name = type(value).__name__
    return {"$type": name, "value": _TYPES[name][0](value)}


def _untagged(found: dict[str, Any]) -> Any:
    return _TYPES[found["$type"]][1](found["value"]) if "$type" in found else found


_encoder = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_tagged)
_decoder = json.JSONDecoder(object_hook=_untagged)


def to_line(value: Any) -> bytes:
    return _encoder.encode(value).encode() + b"\n"


def from_line(line: bytes) -> Any:
    return _decoder.decode(line.decode())
