"""A party's notifications as one message, in the inbox's own sentences."""

from collections import defaultdict
from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.actions import mail
from flexreg.actions.mail import Link, Message, subscriptions
from flexreg.models import Event, Notification
from flexreg.portal.home.inbox import own_notifications
from flexreg.portal.home.sentences import events_notified, sentences, versions_of
from flexreg.portal.mail.topics import MAY_BE_URGENT, OTHER, URGENT, Topic, topic_of
from flexreg.vocabulary import number

INBOX = "/inbox/"
MOST_LINES = 10
BATCH = 1000


@mail.kind(subscriptions.NEWS)
def news(actor: Actor, after: int, up_to: int, is_digest: bool) -> Message | None:
    notifications = own_notifications(actor).filter(id__gt=after, id__lte=up_to)
    topics = _sorted(actor, notifications, is_digest)
    if not topics:
        return None
    paragraphs = [each for topic, ids in topics.items() for each in _section(actor, topic, ids)]
    paragraphs.append(Link(INBOX, _("Everything is in the inbox:")))
    subjects = [f"{topic.heading} ({number(len(ids))})" for topic, ids in topics.items()]
    if is_digest:
        subjects = [_("Daily digest"), *subjects[: len(topics.keys() - {OTHER})]]
    return Message(" \N{MIDDLE DOT} ".join(subjects), paragraphs)


def _sorted(
    actor: Actor, notifications: QuerySet[Notification], is_digest: bool
) -> dict[Topic, list[int]]:
    """The ids of the events under each topic that has any, with the gravest topic first."""
    found = defaultdict(list)
    ids = list(notifications.order_by("id").values_list("event_id", flat=True))
    for start in range(0, len(ids), BATCH):
        events = events_notified(actor, ids[start : start + BATCH]).order_by("id")
        candidates = list(events.filter(MAY_BE_URGENT))
        versions = versions_of(actor, candidates)
        topics = {
            event.id: topic_of(actor, event, *versions.get(event.id, (None, None)))
            for event in candidates
        }
        for event_id in events.values_list("id", flat=True) if is_digest else topics:
            found[topics.get(event_id, OTHER)].append(event_id)
    wanted = (*URGENT, OTHER) if is_digest else URGENT
    return {topic: found[topic] for topic in wanted if topic in found}


def _section(actor: Actor, topic: Topic, ids: list[int]) -> Iterator[str | Link]:
    yield f"== {topic.heading} =="
    if topic.advice:
        yield topic.advice
    events: list[Event] = list(events_notified(actor, ids[:MOST_LINES]).order_by("id"))
    for sentence in sentences(actor, events).values():
        yield Link(sentence.href or INBOX, sentence.text)
    if len(ids) > MOST_LINES:
        yield _("And %(count)s more.") % {"count": number(len(ids) - MOST_LINES)}
