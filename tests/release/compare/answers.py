"""A request, and whether two answers to it are the same to a client."""

import json
import re
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

HEADERS = (
    *("Allow", "Content-Range", "Content-Type", "ETag", "Location", "Preference-Applied"),
    *("Idempotent-Replayed", "WWW-Authenticate", "Access-Control-Allow-Origin"),
)
UUID = re.compile(rb"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
NOTHING = "(nothing)"


@dataclass
class Request:
    caller: Any
    method: str
    path: str
    body: Any = None
    headers: dict = field(default_factory=dict)
    # Fields whose values the server makes up. With any, UUIDs are masked too.
    masked: tuple = ()

    def __str__(self):
        extras = [ascii(part)[:300] for part in (self.body, self.headers or None) if part]
        return " ".join([f"{self.caller}:", self.method, self.path, *extras])


def difference(released, current, masked=()):
    """The first thing that differs, or None."""
    if released.status != current.status:
        bodies = f"{released.body[:300]} became {current.body[:300]}"
        return f"status {released.status} became {current.status}: {bodies}"
    for name in HEADERS:
        if (was := released.headers[name]) != (now := current.headers[name]):
            return f"{name} {was} became {now}"
    if released.body == current.body:
        return None
    return next(differences(_content(released, masked), _content(current, masked)), None)


def _content(answer, masked):
    body = UUID.sub(b"uuid", answer.body) if masked else answer.body
    if "json" not in answer.headers.get("Content-Type", "") or not body:
        return body.splitlines(keepends=True)
    return json.loads(body, object_hook=lambda row: row | {key: 0 for key in masked if key in row})


def differences(was, now, place="body"):
    """The order of keys counts, and 1 is neither 1.0 nor true."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was | now:
            yield from differences(was.get(key, NOTHING), now.get(key, NOTHING), f"{place}.{key}")
        if was.keys() == now.keys() and list(was) != list(now):
            yield f"{place}: the keys {', '.join(was)} became {', '.join(now)}"
    elif isinstance(was, list) and isinstance(now, list):
        for index, pair in enumerate(zip_longest(was, now, fillvalue=NOTHING)):
            yield from differences(*pair, f"{place}[{index}]")
    elif (type(was), was) != (type(now), now):
        was, now = repr(was), repr(now)
        unlike = (at for at, (old, new) in enumerate(zip_longest(was, now)) if old != new)
        start = max(next(unlike, 0) - 80, 0)
        yield f"{place}: {was[start:]:.200} became {now[start:]:.200}"
