"""Rules on webhooks, and what a change does to the delivery that is under way."""

from django.db.models import Max
from django.utils.translation import gettext as _

from flexreg.access import CREATE, READ, UPDATE, Role, require_scope
from flexreg.access.policy import scope_for
from flexreg.actions import locks
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.actions.webhooks import addresses, signing
from flexreg.models import Event, Notification, Webhook
from flexreg.models.webhooks import MOST_WEBHOOKS, NO_DELIVERY, NO_FAILURES, WebhookStatus
from flexreg.refusals import FORBIDDEN, Refusal

# What it takes to poll for what a webhook is sent.
POLLING_SCOPES = (scope_for(Notification, READ), scope_for(Event, READ))
_CURSOR = "last_notification_id"


def newest_notification_id(party_id: int) -> int:
    """Or 0. Whatever is committed later has a higher id: see `actions/outbox.py`."""
    newest = Notification.objects.filter(party_id=party_id).aggregate(id=Max("id"))
    return int(newest["id"] or 0)


def _only_pauses(change: Change[Webhook]) -> bool:
    return change.operation is UPDATE and change.given in ({}, {"status": WebhookStatus.PAUSED})


@effect(EffectTiming.PREPARE, Webhook, on=CREATE)
def fill_in(change: Change[Webhook]) -> None:
    webhook = change.row
    if "party_id" not in change.given:
        webhook.party_id = change.actor.party
    if _CURSOR not in change.given:
        webhook.last_notification_id = newest_notification_id(webhook.party_id)
    webhook.edition, webhook.secret = change.actor.edition.name, signing.new_secret()

    locks.hold(locks.Space.WEBHOOKS, webhook.party_id)
    others = [*Webhook.objects.filter(party_id=webhook.party_id)]
    others += [each.row for each in change.action.accepted]
    taken = {other.slot for other in others if other.party_id == webhook.party_id}
    webhook.slot = min(set(range(1, MOST_WEBHOOKS + 2)) - taken)


@effect(EffectTiming.PREPARE, Webhook, on=UPDATE)
def rotate(change: Change[Webhook]) -> None:
    if "secret" in change.given:
        assert change.before is not None
        change.row.old_secrets = signing.with_the_present_one_retired(change.before, change.now)
        change.row.secret = signing.new_secret()


@effect(EffectTiming.PREPARE, Webhook, on=UPDATE)
def start_afresh(change: Change[Webhook]) -> None:
    """A cursor counts even if it is the stored one, which an attempt may be about to move."""
    if _CURSOR in change.given or change.changed("url"):
        vars(change.row).update(NO_DELIVERY | NO_FAILURES)
    elif change.becomes("status", WebhookStatus.ACTIVE):
        vars(change.row).update(NO_FAILURES)
    elif change.given.get("status") == WebhookStatus.ACTIVE:
        change.row.retry_at = None


@rule("WH-VAL005", Webhook, on=UPDATE, binds=Role.FISO, always=True)
def only_pauses_anothers(change: Change[Webhook]) -> None:
    """FISO only pauses another party's webhook. Refused with 403."""
    if change.row.party_id != change.actor.party_id and not _only_pauses(change):
        sentence = _("The register's operator can only pause another party's webhook.")
        raise Refusal(sentence, status=FORBIDDEN)


@rule("WH-VAL006", Webhook)
def could_poll(change: Change[Webhook]) -> None:
    """Any write but pausing needs the scopes to read notifications and events. Refused with 403."""
    if not _only_pauses(change):
        for scope in POLLING_SCOPES:
            require_scope(change.actor, scope)


@rule("WH-VAL001", Webhook, on=CREATE)
def five_at_most(change: Change[Webhook]) -> None:
    """A party has at most five webhooks, whatever their status."""
    if change.row.slot > MOST_WEBHOOKS:
        raise Refusal(_("A party can have at most five webhooks. Delete or change one of them."))


@rule("WH-VAL002", Webhook)
def leads_somewhere_allowed(change: Change[Webhook]) -> None:
    """The URL is https to a public address, or leads into a network that the register lists."""
    if change.changed("url") and (problem := addresses.problem_with(change.row.url)):
        raise Refusal(problem, field="url")


@rule("WH-VAL003", Webhook)
def skips_nothing_to_come(change: Change[Webhook]) -> None:
    """`last_notification_id` is at most the id of the party's newest notification."""
    if _CURSOR in change.given:
        newest = newest_notification_id(change.row.party_id)
        if change.row.last_notification_id > newest:
            sentence = _("Cannot be beyond your party's newest notification, which is %(id)s.")
            raise Refusal(sentence % {"id": newest}, field=_CURSOR)


@rule("WH-VAL004", Webhook)
def leaves_to_the_register(change: Change[Webhook]) -> None:
    """Only the register sets the status `failed`, and nobody chooses a secret."""
    if change.actor.role is not Role.SYSTEM and change.becomes("status", WebhookStatus.FAILED):
        raise Refusal(_("Must be active or paused."), field="status")
    if change.given.get("secret", signing.ROTATE) != signing.ROTATE:
        sentence = _("The register makes the secret. Send null to get a new one.")
        raise Refusal(sentence, field="secret")
