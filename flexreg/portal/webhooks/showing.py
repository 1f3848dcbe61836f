"""The list of webhooks, and a webhook's page with its latest attempts."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg.access import CREATE, READ, UPDATE, Actor, Role, may, require, visible
from flexreg.models import Notification, Webhook, WebhookAttempt
from flexreg.models.webhooks import MOST_WEBHOOKS, Outcome, WebhookStatus
from flexreg.portal.pages import can, fetch, page
from flexreg.portal.parts.cells import EMPTY, Cell, Reader, plain
from flexreg.portal.parts.lists import MOST_COUNTED, Listing, list_page
from flexreg.portal.parts.paging import page_of
from flexreg.portal.parts.tables import Column, column, facts, table
from flexreg.portal.saving import locker
from flexreg.vocabulary import LABELS, number

HOME = Cell(gettext_lazy("Webhooks"), "/webhooks/")


def link(webhook: Webhook) -> Cell:
    return Cell(str(webhook), f"{HOME.href}{webhook.id}/")


def secret_name(webhook: Webhook) -> str:
    """In the locker. It holds the stored secret, so that one since replaced is never shown."""
    return f"secret of webhook {webhook.id} {webhook.secret}"


def failed_webhooks(actor: Actor) -> list[Cell]:
    failed = visible(actor, Webhook).filter(party_id=actor.party, status=WebhookStatus.FAILED)
    return [link(webhook) for webhook in failed.order_by("id")]


def _status(reader: Reader, webhook: Webhook) -> Cell:
    if webhook.status == WebhookStatus.ACTIVE and webhook.failures:
        return Cell(_("Trying again"), tone="warn")
    return Cell(webhook.get_status_display(), tone=_TONES[webhook.status])


_TONES: dict[str, str] = {
    WebhookStatus.ACTIVE: "good",
    WebhookStatus.PAUSED: "quiet",
    WebhookStatus.FAILED: "bad",
    Outcome.WAITING: "wait",
    Outcome.DELIVERED: "good",
}


def _search(rows: QuerySet[Webhook], text: str) -> QuerySet[Webhook]:
    return rows.filter(url__icontains=text)


@page()
def index(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    require(actor, READ, Webhook)
    rows, reads_all = visible(actor, Webhook), actor.role is Role.FISO
    has_room = rows.filter(party_id=actor.party).count() < MOST_WEBHOOKS
    add = Cell(_("New webhook"), f"{HOME.href}new/", style="primary")
    listing = Listing(
        title=HOME.text,
        rows=rows,
        columns=[
            Column(LABELS["url"], lambda reader, webhook: link(webhook), "url"),
            *(["party_id"] if reads_all else []),
            Column(LABELS["status"], _status, "status"),
            column("recorded_at", minor=True),
        ],
        empty=_(
            "There are no webhooks. Add one, and the register posts your party's notifications "
            "to your own system as they happen."
        ),
        search=_search if reads_all else None,
        search_hint=LABELS["url"],
        filters={"status": None} if reads_all else {},
        order="id",
        buttons=[add] if has_room and may(actor, CREATE, Webhook) else [],
    )
    return list_page(request, actor, listing)


@page()
def detail(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    webhook = fetch(actor, Webhook, id)
    attempts = visible(actor, WebhookAttempt).filter(webhook=webhook).order_by("-id")
    latest = page_of(request.GET, attempts, "attempts", by_age=True)
    context = {
        "title": _("Webhook"),
        "crumbs": [HOME],
        "badges": [_status(Reader(actor), webhook)],
        "buttons": _buttons(actor, webhook),
        "has_failed": webhook.status == WebhookStatus.FAILED,
        "facts": facts(actor, webhook, _fact_columns(actor, webhook)),
        "attempts": table(actor, latest.rows, _attempt_columns(), latest.pager),
        "awaits_test": any(attempt.outcome == Outcome.WAITING for attempt in latest.rows),
        "secret": locker.get(request, secret_name(webhook)),
    }
    return render(request, "portal/webhooks/webhook.html", context)


def _buttons(actor: Actor, webhook: Webhook) -> list[Cell]:
    if not can(actor, UPDATE, webhook):
        return []
    here = link(webhook).href
    is_active = webhook.status == WebhookStatus.ACTIVE
    pause = [Cell(_("Pause"), f"{here}pause/")] if is_active else []
    if webhook.party_id != actor.party_id:
        return pause
    return [
        *(pause or [Cell(_("Resume"), f"{here}resume/", style="primary")]),
        Cell(_("Send a test"), f"{here}test/"),
        Cell(_("Edit"), f"{here}edit/"),
        Cell(_("Send again"), f"{here}replay/"),
        Cell(_("Make a new secret"), f"{here}secret/"),
        Cell(_("Delete"), f"{here}delete/", style="danger"),
    ]


def _fact(label: Any, cell: Cell) -> Column:
    return Column(label, lambda reader, row: cell)


def _fact_columns(actor: Actor, webhook: Webhook) -> list[Column | str]:
    cursor = webhook.last_notification_id
    unsent = visible(actor, Notification).filter(party_id=webhook.party_id, id__gt=cursor)
    count = unsent[: MOST_COUNTED + 1].count()
    waiting = f"{number(MOST_COUNTED)}+" if count > MOST_COUNTED else number(count)
    shown: list[Column | str] = [
        _fact(LABELS["url"], Cell(webhook.url, style="code")),
        *(["party_id"] if webhook.party_id != actor.party_id else []),
        _fact(_("Notifications waiting"), Cell(waiting)),
        _fact(LABELS["last_notification_id"], Cell(str(cursor))),
    ]
    if webhook.failing_since:
        shown.append(_fact(_("Failing since"), plain(webhook.failing_since)))
    if webhook.retry_at and webhook.status == WebhookStatus.ACTIVE:
        shown.append(_fact(_("Next attempt"), plain(webhook.retry_at)))
    return [*shown, _fact(_("API version"), Cell(webhook.edition)), "recorded_at"]


def _attempt_columns() -> list[Column]:
    def outcome(reader: Reader, attempt: WebhookAttempt) -> Cell:
        return Cell(attempt.get_outcome_display(), tone=_TONES.get(attempt.outcome, "bad"))

    def content(reader: Reader, attempt: WebhookAttempt) -> Cell:
        return plain(attempt.notifications) if attempt.notifications else Cell(_("Test"))

    def status(reader: Reader, attempt: WebhookAttempt) -> Cell:
        return Cell(str(attempt.http_status)) if attempt.http_status else EMPTY

    return [
        Column(_("When"), lambda reader, attempt: plain(attempt.time)),
        Column(_("Outcome"), outcome),
        Column(_("HTTP status"), status, is_number=True),
        Column(_("Notifications"), content, minor=True, is_number=True),
        Column(
            _("Time taken (ms)"),
            lambda reader, attempt: plain(attempt.milliseconds),
            minor=True,
            is_number=True,
        ),
    ]
