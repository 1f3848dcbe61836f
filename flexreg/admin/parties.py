"""A party's pages, which show what terminating a provider will do before it is done."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone

from flexreg import actions
from flexreg.access import UPDATE
from flexreg.actions.termination import grants_of, unended_contracts
from flexreg.admin.acting import allows, fiso, rows_of
from flexreg.admin.base import RecordAdmin
from flexreg.admin.display import address
from flexreg.days import days_after
from flexreg.models import Contract, Grant, Party, PartyStatus, PartyType
from flexreg.models.periods import unended
from flexreg.refusals import Refusal


def _effect(request: HttpRequest, provider: Party) -> dict[str, int]:
    """How many contracts would end and be withdrawn, and how many grants deleted."""
    now = timezone.now()
    contracts = unended_contracts(rows_of(request, Contract), provider.id, now)
    counts: dict[str, int] = contracts.aggregate(
        running=Count("id", filter=Q(valid_from__lte=now) & unended(days_after(now, 1))),
        coming=Count("id", filter=Q(valid_from__gt=now)),
    )
    return counts | {"grants": grants_of(rows_of(request, Grant), provider.id).count()}


def _may_terminate(request: HttpRequest, party: Party | None) -> bool:
    return bool(party and party.type == PartyType.SERVICE_PROVIDER) and allows(
        request, UPDATE, Party
    )


class PartyAdmin(RecordAdmin):
    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.terminate_view)
        terminate = path("<int:party_id>/terminate/", view, name="flexreg_party_terminate")
        return [terminate, *super().get_urls()]

    def tools(self, request: HttpRequest, row: Any) -> list[tuple[str, str]]:
        tools, there = super().tools(request, row), address(Party, "terminate", row.id)
        if not _may_terminate(request, row):
            return tools
        if row.status != PartyStatus.TERMINATED:
            return [("Terminate", there), *tools]
        has_leftovers = any(_effect(request, row).values())
        return [("Finish the termination", there), *tools] if has_leftovers else tools

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, *arguments: Any, **options: Any
    ) -> Any:
        """A form that terminates a provider is held back until its effect has been seen."""
        sent = request.POST
        if object_id and sent.get("status") == PartyStatus.TERMINATED and "confirmed" not in sent:
            party = self.get_object(request, object_id)
            if party and party.status != PartyStatus.TERMINATED and _may_terminate(request, party):
                return self._asking(request, party)
        return super().changeform_view(request, object_id, *arguments, **options)

    def terminate_view(self, request: HttpRequest, party_id: int) -> HttpResponse:
        if not allows(request, UPDATE, Party):
            raise PermissionDenied
        provider = self.get_object(request, str(party_id))
        if provider is None or not _may_terminate(request, provider):
            raise Http404
        if "confirmed" not in request.POST:
            return self._asking(request, provider)
        try:
            actions.update(fiso(request), Party, party_id, {"status": PartyStatus.TERMINATED.value})
        except Refusal as refusal:
            messages.error(request, refusal.message)
        else:
            messages.success(request, f"{provider} is terminated.")
        return redirect(address(Party, "change", party_id))

    def _asking(self, request: HttpRequest, provider: Party) -> HttpResponse:
        carried = [
            (name, value)
            for name, values in request.POST.lists()
            for value in values
            if name != "csrfmiddlewaretoken"
        ]
        context = {"carried": carried, **_effect(request, provider)}
        title = f"Terminate {provider}?"
        return self.page(request, "admin/termination.html", title, provider, **context)
