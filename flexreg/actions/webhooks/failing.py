"""Giving up on a webhook, and telling its party."""

from django.utils.translation import gettext as _
from urllib3.util import parse_url

from flexreg.access import SYSTEM, Actor, visible
from flexreg.actions import mail, write
from flexreg.models import Webhook
from flexreg.models.webhooks import WebhookStatus

KIND = "webhook_failed"


def give_up(webhook: Webhook, *, is_gone: bool) -> None:
    write.update(SYSTEM, Webhook, webhook.id, {"status": WebhookStatus.FAILED})
    mail.tell_party(webhook.party_id, KIND, webhook_id=webhook.id, is_gone=is_gone)


@mail.kind(KIND)
def failed(actor: Actor, webhook_id: int, is_gone: bool) -> mail.Message | None:
    webhook = visible(actor, Webhook).filter(id=webhook_id, status=WebhookStatus.FAILED).first()
    if webhook is None:
        return None
    if is_gone:
        cause = _("Your webhook at %(host)s answered 410 Gone, so nothing more is sent to it.")
    else:
        cause = _("Your webhook at %(host)s has failed for three days, so nothing more is sent.")
    advice = _("No notification is lost. Mend the receiver, and then resume the webhook:")
    # Only the host, since the rest of a URL often holds a token.
    told = cause % {"host": parse_url(webhook.url).host}
    return mail.Message(
        _("A webhook has failed"), [told, mail.Link(f"/webhooks/{webhook.id}/", advice)]
    )
