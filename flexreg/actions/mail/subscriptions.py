"""What a person has chosen for each party, and turning its notifications into one message."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta

from django.conf import settings
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg.access import READ, may
from flexreg.actions import identities, queue
from flexreg.actions.mail import addresses
from flexreg.actions.mail.post import Envelope, listeners, post
from flexreg.actions.transactions import together
from flexreg.days import OSLO, day_of
from flexreg.models import Login, Notification, Pace, Subscription
from flexreg.refusals import FORBIDDEN, Refusal

TASK = "gather_mail"
NEWS = "news"
DIGEST_TIME = time(7)
# A burst has ended after this long without a notification. One that goes on is cut at the second.
QUIET_SECONDS, LONGEST_SECONDS = 10, 120

_WAITING = """
    SELECT recorded_at FROM notification
    WHERE party_id = chosen.party_id AND id > chosen.last_notification_id
"""
DUE = f"""
    SELECT id FROM mail_subscription WHERE next_digest_at <= %(now)s
    UNION ALL
    SELECT chosen.id FROM mail_subscription chosen, LATERAL ({_WAITING} ORDER BY id LIMIT 1) oldest
    WHERE pace = '{Pace.AT_ONCE}' AND (
        oldest.recorded_at <= %(now)s - interval '{LONGEST_SECONDS} seconds'
        OR ({_WAITING} ORDER BY id DESC LIMIT 1) <= %(now)s - interval '{QUIET_SECONDS} seconds'
    )
"""


def paces_of(login: Login) -> dict[int, str]:
    return dict(Subscription.objects.filter(mailbox_id=login.id).values_list("party_id", "pace"))


def choose(login: Login, language: str, paces: Mapping[int, Pace | None]) -> None:
    """Mail starts with what happens from now on. Parties that are left out stay as they are."""
    addresses.require_mail()
    assert language in dict(settings.LANGUAGES)
    person = identities.sign_in(login.entity)
    with together():
        mailbox = addresses.locked(login)
        mailbox.language = language
        mailbox.save()
        for party_id, pace in paces.items():
            which = {"mailbox": mailbox, "party_id": party_id}
            if pace is None:
                Subscription.objects.filter(**which).delete()
            elif not may(identities.assume(person, party_id), READ, Notification):
                sentence = _("Your membership does not let you read this party's inbox.")
                raise Refusal(sentence, status=FORBIDDEN, field=f"party_{party_id}")
            elif not Subscription.objects.filter(**which, pace=pace).exists():
                values = {"pace": pace, "next_digest_at": _next_digest(pace)}
                start = {"last_notification_id": _newest(party_id)}
                Subscription.objects.update_or_create(
                    **which, defaults=values, create_defaults=values | start
                )


def gather(subscription_id: int) -> None:
    """Move the cursor to the newest notification, and queue one message for all that it passes."""
    with together():
        chosen = Subscription.objects.filter(id=subscription_id).select_for_update().first()
        if chosen is None or (chosen.next_digest_at and chosen.next_digest_at > timezone.now()):
            return
        after, up_to = chosen.last_notification_id, _newest(chosen.party_id)
        chosen.last_notification_id, chosen.next_digest_at = up_to, _next_digest(chosen.pace)
        chosen.save()
        if up_to > after and listeners(chosen.party_id).filter(id=chosen.id).exists():
            facts = {"after": after, "up_to": up_to, "is_digest": chosen.pace == Pace.DAILY}
            # Under this lock nothing more is gathered until it is sent, so an outage is one burst.
            lock = queue.lock_of(TASK, chosen.id)
            post(Envelope(NEWS, chosen.mailbox_id, facts, chosen.party_id), lock=lock)


def _newest(party_id: int) -> int:
    return Notification.objects.filter(party_id=party_id).aggregate(id=Max("id"))["id"] or 0


def _next_digest(pace: str) -> datetime | None:
    if pace != Pace.DAILY:
        return None
    now = timezone.now()
    today = datetime.combine(day_of(now), DIGEST_TIME, OSLO)
    return today if today > now else today + timedelta(days=1)
