"""The `Prefer` header of RFC 7240, and the other headers with which PostgREST's clients ask."""

import re
from http import HTTPStatus

from rest_framework.request import Request

from flexreg.refusals import Refusal

OBJECT, ARRAY = "application/vnd.pgrst.object", "application/vnd.pgrst.array"
SCHEMAS = ("public", "api")
# Ignoring one of these would give another result than the caller counts on.
_UNSERVED = {
    "resolution": "There is no upsert. Create with POST, and change with PATCH.",
    "timezone": "Times are given in UTC, and each time that you send can name its own zone.",
}
_SERVED = {
    *("count=exact", "count=planned", "count=estimated", "tx=rollback", "tx=commit"),
    *("respond-async", "return=representation", "missing=default", "timezone=utc"),
    *("handling=strict", "handling=lenient"),
}


def _preferences(request: Request) -> list[str]:
    asked = re.sub(r'[\s"]', "", request.META.get("HTTP_PREFER", "").lower())
    return list(filter(None, re.split(r"[,;]", asked)))


def prefers(request: Request, preference: str) -> bool:
    """Whether the request names a preference, such as `tx=rollback`, however it spells it."""
    return preference in _preferences(request)


def refuse_unserved(request: Request) -> None:
    asked = _preferences(request) if "HTTP_PREFER" in request.META else []
    for each in asked:
        hint = _UNSERVED.get(each.partition("=")[0])
        if each not in _SERVED and (hint or "handling=strict" in asked):
            raise Refusal(f"The preference '{each}' is not served.", field="Prefer", hint=hint)
    for header in ("HTTP_ACCEPT_PROFILE", "HTTP_CONTENT_PROFILE"):
        if request.META.get(header, "api") not in SCHEMAS:
            raise _unacceptable("The register has one schema, which is called api or public.")
    media_type = postgrest_type(request)
    if media_type and media_type not in (OBJECT, ARRAY):
        raise _unacceptable(f"{media_type} is not served. Accept application/json or text/csv.")


def postgrest_type(request: Request) -> str | None:
    """The media type, without `+json`, if the first that is accepted is one of PostgREST's own."""
    first = re.split(r"[,;]", request.META.get("HTTP_ACCEPT", "").lower())[0].strip()
    is_theirs = first.startswith("application/vnd.pgrst.") or first == "application/geo+json"
    return re.sub(r"(?<=object|.array)\+json$", "", first) if is_theirs else None


def strips_nulls(request: Request) -> bool:
    accepted = request.META.get("HTTP_ACCEPT", "").lower().partition(",")[0]
    return bool(postgrest_type(request)) and "nulls=stripped" in accepted


def _unacceptable(sentence: str) -> Refusal:
    return Refusal(sentence, status=HTTPStatus.NOT_ACCEPTABLE)
