"""Queueing a message, and wording and sending it when its turn comes."""

import secrets
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any, TypeVar

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from flexreg.access import Actor, visible
from flexreg.actions import identities, queue
from flexreg.actions.mail import smtp
from flexreg.actions.mail.messages import Link, Message, body_of, subject_of
from flexreg.models import Mailbox, Party, Subscription
from flexreg.refusals import Refusal

TASK = "send_mail"
CHOICES_PAGE = "/account/email/"

Wording = Callable[..., Message | None]
W = TypeVar("W", bound=Wording)

_kinds: dict[str, Wording] = {}


@dataclass(frozen=True)
class Envelope:
    """What the queue holds. FISO can read it, so it has no link and no name."""

    kind: str
    login_id: int
    facts: dict[str, Any]
    # A party's message goes to the address that the person has when it is sent.
    party_id: int | None = None
    to: str = ""
    key: str = field(default_factory=lambda: secrets.token_hex(12))
    queued_at: str = field(default_factory=lambda: timezone.now().isoformat())


def is_on() -> bool:
    return settings.FIS_EMAIL is not None


def kind(name: str) -> Callable[[W], W]:
    """Declare the function below as the wording of a kind. With None, nothing is sent.

    It runs in the reader's language, and gets the facts by name. Before them it gets the person
    acting as the party, or for a message that is for no party, the person's `Mailbox`.
    """

    def declare(wording: W) -> W:
        _kinds[name] = wording
        return wording

    return declare


def tell_party(party_id: int, kind: str, **facts: Any) -> None:
    """Queue a message to all who have chosen mail for a party. The facts must fit in JSON."""
    for login_id in listeners(party_id).values_list("mailbox_id", flat=True):
        post(Envelope(kind, login_id, facts, party_id))


def listeners(party_id: int) -> QuerySet[Subscription]:
    chosen = Subscription.objects.filter(party_id=party_id, mailbox__login__is_active=True)
    return chosen.exclude(mailbox__address="")


def post(envelope: Envelope, *, lock: str | None = None) -> None:
    """It is sent if this transaction commits, by a worker that has the settings for it."""
    queue.defer(TASK, lock=lock, **asdict(envelope))


def send(envelope: Envelope) -> None:
    """Raises `smtp.NotNow` or `smtp.Refused` if the server does not take it."""
    mailboxes = Mailbox.objects.select_related("login__entity")
    mailbox = mailboxes.filter(login_id=envelope.login_id, login__is_active=True).first()
    if mailbox is None:
        return
    subjects, bodies = [], []
    # Someone who has never been here gets every language.
    for language in [mailbox.language] if mailbox.language else dict(settings.LANGUAGES):
        with translation.override(language):
            message = _worded(envelope, mailbox)
            if message is None:
                return
            subjects.append(subject_of(message))
            bodies.append(body_of(message, envelope.party_id))
    smtp.hand_over(
        envelope.to or mailbox.address,
        " / ".join(subjects),
        "\n\n* * *\n\n".join(bodies),
        key=envelope.key,
        date=datetime.fromisoformat(envelope.queued_at),
    )


def _worded(envelope: Envelope, mailbox: Mailbox) -> Message | None:
    wording = _kinds[envelope.kind]
    if envelope.party_id is None:
        return wording(mailbox, **envelope.facts)
    if not mailbox.address or not listeners(envelope.party_id).filter(mailbox=mailbox).exists():
        return None
    try:
        actor = identities.assume(identities.sign_in(mailbox.login.entity), envelope.party_id)
        message = wording(actor, **envelope.facts)
    except Refusal:
        return None
    return message and _for_party(actor, message)


def _for_party(actor: Actor, message: Message) -> Message:
    party = visible(actor, Party).filter(id=actor.party).first()
    why = Link(CHOICES_PAGE, _("You have chosen to get e-mail for this party. To change that:"))
    subject = f"{party.name}: {message.subject}" if party else message.subject
    return replace(message, subject=subject, paragraphs=[*message.paragraphs, why])
