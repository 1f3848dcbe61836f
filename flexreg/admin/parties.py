"""A party's pages, which show what terminating a provider will do before it is done."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path

from flexreg import actions, effects
from flexreg.access import UPDATE
from flexreg.admin.acting import allows, fiso
from flexreg.admin.base import RecordAdmin
from flexreg.admin.display import address
from flexreg.admin.jobs import termination_of
from flexreg.models import Party, PartyStatus, PartyType


def _may_terminate(request: HttpRequest, party: Party | None) -> bool:
    return bool(party and party.type == PartyType.SERVICE_PROVIDER) and allows(
        request, UPDATE, Party
    )


class PartyAdmin(RecordAdmin):
    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.terminate_view)
        terminate = path("<int:party_id>/terminate/", view, name="flexreg_party_terminate")
        return [terminate, *super().get_urls()]

    def render_change_form(
        self, request: HttpRequest, context: Any, *arguments: Any, **options: Any
    ) -> Any:
        if (party := context["original"]) and party.status == PartyStatus.TERMINATED:
            context["followed"] = termination_of(request, party.id)
        return super().render_change_form(request, context, *arguments, **options)

    def tools(self, request: HttpRequest, row: Any) -> list[tuple[str, str]]:
        tools, there = super().tools(request, row), address(Party, "terminate", row.id)
        if not _may_terminate(request, row):
            return tools
        if row.status != PartyStatus.TERMINATED:
            return [("Terminate", there), *tools]
        has_leftovers = any(effects.leftovers(fiso(request), row.id).values())
        return [("Finish the termination", there), *tools] if has_leftovers else tools

    def terminate_view(self, request: HttpRequest, party_id: int) -> HttpResponse:
        if not allows(request, UPDATE, Party):
            raise PermissionDenied
        provider = self.get_object(request, str(party_id))
        if provider is None or not _may_terminate(request, provider):
            raise Http404
        terminated = {"status": PartyStatus.TERMINATED.value}
        return self.confirmation(
            request,
            provider,
            verb="Terminate",
            effects=[
                "To stop it only for a while, suspend it instead.",
                "A large provider takes minutes, and the work goes on if you leave the page.",
            ],
            perform=lambda: actions.update(fiso(request), Party, party_id, terminated),
            message=f"{provider} is terminated.",
            done=address(Party, "change", party_id),
        )
