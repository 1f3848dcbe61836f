"""A list as CSV, for a request that prefers it to JSON."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

from django.http import HttpRequest, StreamingHttpResponse
from rest_framework.response import Response

from flexreg.exchange.tables import csv_chunks, protect
from flexreg.web.bodies import to_json


def wants_csv(request: HttpRequest) -> bool:
    if "text/csv" not in request.META.get("HTTP_ACCEPT", "").lower():
        return False
    try:
        return request.get_preferred_type(["application/json", "text/csv"]) == "text/csv"
    except (ValueError, LookupError):
        return False


def as_csv(page: Response, heads: Sequence[str]) -> StreamingHttpResponse:
    rows = ([_cell(row[head]) for head in heads] for row in page.data)
    return StreamingHttpResponse(
        csv_chunks(chain([heads], rows)),
        status=page.status_code,
        content_type="text/csv; charset=utf-8",
        headers={"Content-Range": page["Content-Range"], "Vary": "Accept"},
    )


def _cell(value: Any) -> str:
    """Text is kept from becoming a formula. All else is written as in JSON."""
    if value is None:
        return ""
    if isinstance(value, str):
        return protect(value, numbers=False)
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    written = to_json(value).decode()
    return written if isinstance(value, list | dict) else written.strip('"')
