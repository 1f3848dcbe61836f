"""Following a webhook's cursor: what goes next, and what comes of each attempt.

A delivery's id and range are stored before it is sent. Its outcome counts only if the webhook still
has that id, which a party's change of the cursor or the URL takes away. So that change wins.
"""

import logging
from collections.abc import Callable
from contextlib import closing
from datetime import timedelta
from http import HTTPStatus
from time import monotonic
from uuid import uuid4

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg.access import SYSTEM, UPDATE, Actor, Edition, Role, require, visible
from flexreg.actions import queue, write
from flexreg.actions.rules.webhooks import POLLING_SCOPES
from flexreg.actions.transactions import together
from flexreg.actions.webhooks import failing, signing
from flexreg.actions.webhooks.posting import Answer, Poster
from flexreg.models import Notification, PartyStatus, Webhook, WebhookAttempt
from flexreg.models.webhooks import NO_DELIVERY, NO_FAILURES, Outcome, WebhookStatus
from flexreg.refusals import CONFLICT, FORBIDDEN, Refusal

logger = logging.getLogger(__name__)

TASK, TEST_TASK = "deliver_to_webhook", "test_webhook"
MOST_NOTIFICATIONS = 100
FIRST_PAUSE, LONGEST_PAUSE = timedelta(seconds=2), timedelta(hours=6)
PATIENCE = timedelta(days=3)
ATTEMPTS_LIFE = timedelta(days=7)
# Then a long backlog gives its thread back, and queues behind the others.
TURN_SECONDS = 20
TEST_BODY = b'{"type":"test","data":[]}'

# Nobody can act as a terminated party, so it could not poll.
DUE = """
    SELECT webhook.id FROM webhook
    JOIN party ON party.id = party_id AND party.status <> 'terminated'
    WHERE webhook.status = 'active' AND (retry_at IS NULL OR retry_at <= %(now)s)
    AND last_notification_id < (SELECT max(id) FROM notification WHERE party_id = party.id)
"""

# Gives the body with what a party reads after one notification and through another, and how many
# notifications that holds.
Read = Callable[[Actor, int, int], tuple[bytes, int]]


def deliver(webhook_id: int, read: Read) -> None:
    """Send what is due, until it is all sent, an attempt fails or the turn is over."""
    end = monotonic() + TURN_SECONDS
    with closing(Poster()) as poster:
        webhook = _next(webhook_id)
        while webhook:
            attempt = _attempt(webhook, read, poster)
            with together():
                _settle(webhook, attempt)
                webhook = _next(webhook_id) if monotonic() < end else None


@transaction.atomic(savepoint=False)
def _next(webhook_id: int) -> Webhook | None:
    """The webhook with a delivery under way, if one is due."""
    webhook = _locked(id=webhook_id, status=WebhookStatus.ACTIVE)
    if webhook is None or webhook.party.status == PartyStatus.TERMINATED:
        return None
    if webhook.retry_at and webhook.retry_at > timezone.now():
        return None
    if webhook.delivery_id is None:
        waiting = Notification.objects.filter(
            party_id=webhook.party_id, id__gt=webhook.last_notification_id
        )
        ids = list(waiting.order_by("id").values_list("id", flat=True)[:MOST_NOTIFICATIONS])
        if not ids:
            return None
        webhook.delivery_id, webhook.delivery_end = _new_id(), ids[-1]
        webhook.save(update_fields=["delivery_id", "delivery_end"])
    return webhook


def _locked(**which: object) -> Webhook | None:
    webhooks = Webhook.objects.select_related("party").filter(**which)
    return webhooks.select_for_update(no_key=True, of=["self"]).first()


def _new_id() -> str:
    return f"msg_{uuid4().hex}"


def _reader(webhook: Webhook) -> Actor:
    """The party itself, whoever made the webhook: its members and clients come and go."""
    party = webhook.party
    return Actor(
        identity_id=SYSTEM.identity_id,
        role=Role(party.type),
        scopes=POLLING_SCOPES,
        party_id=party.id,
        owner_id=party.entity_id,
        party_status=party.status,
        edition=Edition(webhook.edition),
    )


def _attempt(webhook: Webhook, read: Read, poster: Poster) -> WebhookAttempt:
    assert webhook.delivery_id is not None
    assert webhook.delivery_end is not None
    attempt = WebhookAttempt(webhook=webhook, delivery_id=webhook.delivery_id, time=timezone.now())
    try:
        body, attempt.notifications = read(
            _reader(webhook), webhook.last_notification_id, webhook.delivery_end
        )
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        # As a failed attempt it is tried ever more seldom, and not twice a second.
        logger.exception("The notifications of webhook %d could not be read", webhook.id)
        attempt.outcome = Outcome.FAULT
        return attempt
    # An edition leaves out the notifications about resources that it lacks, which may be all.
    if attempt.notifications:
        _post(webhook, attempt, body, poster)
    return attempt


def _post(webhook: Webhook, attempt: WebhookAttempt, body: bytes, poster: Poster) -> None:
    began, answer = monotonic(), Answer(Outcome.LOST_SECRET)
    if signing.secret_of(webhook):
        headers = signing.signed_headers(webhook, attempt.delivery_id, body)
        answer = poster.post(webhook.url, headers, body)
    attempt.outcome, attempt.http_status = answer.outcome, answer.http_status
    attempt.milliseconds = round((monotonic() - began) * 1000)


def _settle(sent: Webhook, attempt: WebhookAttempt) -> None:
    webhook = _locked(id=sent.id)
    if webhook is None:
        return
    if attempt.outcome:
        attempt.save()
    if webhook.delivery_id != sent.delivery_id:
        return
    row = Webhook.objects.filter(id=webhook.id)
    if attempt.outcome in (Outcome.DELIVERED, ""):
        row.update(last_notification_id=sent.delivery_end, **NO_DELIVERY, **NO_FAILURES)
    elif webhook.status == WebhookStatus.ACTIVE:
        now = timezone.now()
        since = webhook.failing_since or now
        pause = min(FIRST_PAUSE * 2 ** min(webhook.failures, 20), LONGEST_PAUSE)
        retry_at = min(now + pause, since + PATIENCE)
        row.update(failures=webhook.failures + 1, failing_since=since, retry_at=retry_at)
        is_gone = attempt.http_status == HTTPStatus.GONE
        if is_gone or now >= since + PATIENCE:
            failing.give_up(webhook, is_gone=is_gone)


def queue_test(actor: Actor, webhook_id: int) -> None:
    """Have a worker post a delivery with no notifications, once, whatever the webhook's status."""
    require(actor, UPDATE, Webhook)
    with together():
        webhook = _locked(id__in=visible(actor, Webhook).filter(id=webhook_id))
        if webhook is None:
            raise write.not_found(Webhook)
        if webhook.party_id != actor.party_id:
            raise Refusal(_("Only its own party can test a webhook."), status=FORBIDDEN)
        if WebhookAttempt.objects.filter(webhook=webhook, outcome=Outcome.WAITING).exists():
            raise Refusal(_("A test is already on its way."), status=CONFLICT)
        attempt = WebhookAttempt.objects.create(
            webhook=webhook, delivery_id=_new_id(), time=timezone.now(), outcome=Outcome.WAITING
        )
        # One at a time for a party, so that its tests never take more than one thread.
        queue.defer(TEST_TASK, lock=f"tests of {webhook.party_id}", attempt_id=attempt.id)


def send_test(attempt_id: int) -> None:
    waiting = WebhookAttempt.objects.filter(id=attempt_id, outcome=Outcome.WAITING)
    if attempt := waiting.select_related("webhook").first():
        with closing(Poster()) as poster:
            _post(attempt.webhook, attempt, TEST_BODY, poster)
        results = ("outcome", "http_status", "milliseconds")
        waiting.update(**{name: getattr(attempt, name) for name in results})
