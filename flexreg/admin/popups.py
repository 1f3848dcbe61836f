"""The window in which a reference's record is added or changed: closing it once that is saved."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from flexreg.portal.saving import locker
from flexreg.portal.saving.tickets import new_number

DATA = "popup_response_data"


def as_redirect(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """Django answers the form with the page that closes it, but an outcome must be a redirect."""
    context = getattr(response, "context_data", None) or {}
    if DATA not in context:
        return response
    number = new_number()
    locker.put(request, f"popup {number}", context[DATA])
    return redirect("admin:close_popup", number)


def close_popup(request: HttpRequest, context: dict[str, Any], number: str) -> HttpResponse:
    data = locker.get(request, f"popup {number}")
    if data is None:
        raise Http404
    return render(request, "admin/popup_response.html", {DATA: data})
