"""Uploading grid data, with the same preview and confirmation as the portal's imports."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase

from flexreg.access import CREATE
from flexreg.admin.acting import allows, fiso
from flexreg.exchange.grid.columns import COLUMNS, KINDS
from flexreg.models import AccountingPoint
from flexreg.portal.imports.steps import outcome_page, upload_page
from flexreg.refusals import Refusal


def can_load_grid(request: HttpRequest) -> bool:
    return allows(request, CREATE, AccountingPoint)


def load_grid(
    request: HttpRequest, context: dict[str, Any], id: int | None = None
) -> HttpResponseBase:
    if not can_load_grid(request):
        raise PermissionDenied
    if id is None:
        context["title"] = "Load grid data"
        context["tables"] = [
            (kind, *(", ".join(COLUMNS[key].label for key in keys.split()) for keys in columns))
            for kind, columns in KINDS.items()
        ]
        return upload_page(request, fiso(request), "grid", "admin/grid_upload.html", context)
    try:
        return outcome_page(request, fiso(request), "grid", id, "admin/grid_outcome.html", context)
    except Refusal as refusal:
        raise Http404 from refusal
