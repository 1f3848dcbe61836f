"""A webhook's pages, on which FISO reads and pauses. It keeps any of its own in the portal."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path

from flexreg import actions
from flexreg.access import UPDATE
from flexreg.admin.acting import allows, fiso
from flexreg.admin.base import RecordAdmin
from flexreg.admin.display import address, shown_fields
from flexreg.admin.shared import SHOW
from flexreg.models import Webhook
from flexreg.models.webhooks import WebhookStatus


class WebhookAdmin(RecordAdmin):
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [SHOW + field.name for field in shown_fields(Webhook)]

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.pause_view)
        pause = path("<int:webhook_id>/pause/", view, name="flexreg_webhook_pause")
        return [pause, *super().get_urls()]

    def tools(self, request: HttpRequest, row: Any) -> list[tuple[str, str]]:
        may_pause = row.status == WebhookStatus.ACTIVE and allows(request, UPDATE, Webhook)
        return [("Pause", address(Webhook, "pause", row.id))] if may_pause else []

    def pause_view(self, request: HttpRequest, webhook_id: int) -> HttpResponse:
        if not allows(request, UPDATE, Webhook):
            raise PermissionDenied
        webhook = self.get_object(request, str(webhook_id))
        if webhook is None:
            raise Http404
        paused = {"status": WebhookStatus.PAUSED}
        return self.confirmation(
            request,
            webhook,
            verb="Pause",
            effects=["Nothing is sent until its party resumes it. No notification is lost."],
            perform=lambda: actions.update(fiso(request), Webhook, webhook_id, paused),
            message=f"{webhook} is paused.",
            done=address(Webhook, "change", webhook_id),
        )
