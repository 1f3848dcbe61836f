"""The inbox: a party's notifications in sentences, and acknowledging them."""

from dataclasses import replace

from django import forms
from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from flexreg import actions
from flexreg.access import UPDATE, Actor, may, require, visible
from flexreg.models import Notification
from flexreg.models.values import BIGINT
from flexreg.portal.home.sentences import notified_of, sentences
from flexreg.portal.pages import page
from flexreg.portal.parts.bulk import BATCH
from flexreg.portal.parts.cells import EMPTY, Cell, Press, Reader, Shown, plain
from flexreg.portal.parts.lists import Listing, choice, list_page
from flexreg.portal.parts.tables import Column, paged
from flexreg.portal.people.entering import next_of
from flexreg.portal.saving import later, tickets
from flexreg.vocabulary import number


class Acknowledging(forms.Form):
    id = forms.IntegerField(required=False, min_value=0, max_value=BIGINT[-1])
    # All up to the newest that the page knew of, so that none is acknowledged unseen.
    up_to = forms.IntegerField(required=False, min_value=0, max_value=BIGINT[-1])


def own_notifications(actor: Actor) -> QuerySet[Notification]:
    return visible(actor, Notification).filter(party_id=actor.party)


def message_columns(actor: Actor) -> list[Column]:
    @paged
    def told(reader: Reader) -> dict[int, tuple[Cell, Cell]]:
        events = notified_of(actor, reader.rows)
        said = sentences(actor, events)
        return {event.id: (said[event.id], plain(event.time)) for event in events}

    def what(reader: Reader, row: Notification) -> Cell:
        sentence = told(reader).get(row.event_id, (EMPTY, EMPTY))[0]
        return replace(sentence, style="sentence" if row.acknowledged else "sentence unread")

    def when(reader: Reader, row: Notification) -> Cell:
        return told(reader).get(row.event_id, (EMPTY, EMPTY))[1]

    return [Column(_("What happened"), what), Column(_("When"), when, minor=True)]


@page()
def inbox(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    acknowledges = may(actor, UPDATE, Notification)

    def button(reader: Reader, row: Notification) -> Shown:
        is_offered = acknowledges and not row.acknowledged
        return Press(_("Acknowledge"), "acknowledge", row.id) if is_offered else Cell("")

    rows = own_notifications(actor)
    states = [("unread", _("Unread")), ("read", _("Acknowledged"))]
    listing = Listing(
        _("Inbox"),
        rows,
        [*message_columns(actor), Column("", button)],
        empty=_("Nothing yet. You are told here when someone changes what concerns you."),
        filters={
            "state": choice(
                _("State"), states, lambda rows, state: rows.filter(acknowledged=state == "read")
            )
        },
    )
    newest = rows.filter(acknowledged=False).aggregate(newest=Max("id"))["newest"]
    up_to = str(newest) if newest and acknowledges else None
    return list_page(request, actor, listing, "portal/home/inbox.html", up_to=up_to)


@require_POST
@page()
def acknowledge(request: HttpRequest, actor: Actor) -> HttpResponse:
    require(actor, UPDATE, Notification)
    form = Acknowledging(request.POST)
    asked = form.cleaned_data if form.is_valid() else {}
    unread = own_notifications(actor).filter(acknowledged=False).order_by("id")
    if asked.get("id"):
        unread = unread.filter(id=asked["id"])
    else:
        unread = unread.filter(id__lte=asked.get("up_to") or 0)
    running = later.running_of(request)
    if not running and tickets.sent_with(request) and unread[BATCH:].exists():
        return later.begin(request, actor, later.PRESS, _("Acknowledge all"), total=0)
    every = list(unread.values_list("id", flat=True))
    with actions.together():
        count = 0
        for start in range(0, len(every), BATCH):
            if running:
                running.progress(start, len(every))
            writes = [
                actions.Write({"acknowledged": True}, id) for id in every[start : start + BATCH]
            ]
            actions.write_many(actor, UPDATE, Notification, writes)
            count += sum(not write.refusal for write in writes)
        done = ngettext(
            "%(count)s message is acknowledged.", "%(count)s messages are acknowledged.", count
        )
        return later.conclude(request, done % {"count": number(count)}, next_of(request))
