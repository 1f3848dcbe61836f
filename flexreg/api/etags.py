"""`ETag` and `If-Match`. A record's tag is the record time of its version."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from typing import Any

from rest_framework.request import Request

from flexreg.web.bodies import to_json

_EPOCH = datetime(1900, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
# A proxy that compresses an answer makes its tag weak, and it still names the same version.
_TAG = re.compile(r'(?:W/)?"([0-9]{1,17})"')


def tag_of(recorded_at: datetime | None, content: Any = None) -> dict[str, str]:
    """The header. What has no record time cannot be written, and is tagged by its content."""
    if recorded_at is None:
        return {"ETag": f'"x{sha256(to_json(content)).hexdigest()[:20]}"'}
    return {"ETag": f'"{(recorded_at - _EPOCH) // _TICK}"'}


def seen_at(request: Request, current: Callable[[], datetime | None]) -> datetime | None:
    """The version that a write may replace. The action compares it under its lock."""
    header = request.META.get("HTTP_IF_MATCH")
    if header is None or header.strip() == "*":
        return None
    tags = (_TAG.fullmatch(text.strip()) for text in header.split(","))
    times = [_EPOCH + int(tag[1]) * _TICK for tag in tags if tag]
    if len(times) > 1 and (now := current()) in times:
        return now
    # No version is from the epoch, so a tag that is not ours is stale.
    return times[0] if times else _EPOCH
