"""Providers ranked by the switches that they have withdrawn."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from flexreg.access import HISTORY
from flexreg.admin.acting import allows, fiso, rows_of
from flexreg.admin.display import link
from flexreg.models import Contract, Party
from flexreg.portal.parts.paging import page_of
from flexreg.reports.withdrawals import RECENT_DAYS, ranking


def can_rank(request: HttpRequest) -> bool:
    return allows(request, HISTORY, Contract)


def switches(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    if not can_rank(request):
        raise PermissionDenied
    page = page_of(request.GET, ranking(fiso(request)))
    lines = page.rows
    providers = rows_of(request, Party).filter(id__in=[line["provider_id"] for line in lines])
    names = dict(providers.values_list("id", "name"))
    for line in lines:
        party_id = line["provider_id"]
        line["provider"] = link(Party, party_id, names.get(party_id, f"Party {party_id}"))
    context |= {"title": "Withdrawn switches", "lines": lines, "recent_days": RECENT_DAYS}
    return render(request, "admin/switches.html", context | {"pager": page.pager})
