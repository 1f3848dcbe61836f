"""Writing many chosen rows at once. For very many, the preview is a job and so is the write."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from http import HTTPStatus
from typing import Any

from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexreg import actions
from flexreg.access import Actor, Operation
from flexreg.actions import jobs
from flexreg.models import Job
from flexreg.models.alphabet import sorted_by
from flexreg.portal.parts.lists import Listing, Rows, matching
from flexreg.portal.parts.tables import Table, as_columns, table
from flexreg.portal.saving import later, once, tickets, typed
from flexreg.portal.saving.confirming import previewed_ids
from flexreg.refusals import Refusal
from flexreg.vocabulary import number

# So many are written in a second or two.
QUICK_ROWS = 500
BATCH = 2000
MOST_SHOWN = 100
MOST_REASONS = 20

# Each write with the name of the unit that it is about.
Named = Sequence[tuple[str, actions.Write]]


@dataclass
class Selection:
    """The rows that a bulk action is for. Pass it to `form_page`, which shows and binds them."""

    rows: Rows
    count: int
    # The first of them, as they stand before the write.
    table: Table | None = None
    # The form that was sent is too much for a request, and is left to a job.
    needs_job: bool = False
    running: jobs.Running | None = None
    _done: int = 0

    @property
    def sentence(self) -> str:
        sentence = ngettext("%(count)s unit is chosen.", "%(count)s units are chosen.", self.count)
        return sentence % {"count": number(self.count)}

    @property
    def unlisted(self) -> str:
        return number(self.count - MOST_SHOWN) if self.count > MOST_SHOWN else ""

    def write_each(
        self, actor: Actor, operation: Operation, model: type[Model], named: Named
    ) -> int:
        """How many were written. Each of the others keeps its refusal, for `set_aside`."""
        step = QUICK_ROWS if self.running else BATCH
        for start in range(0, len(named), step):
            writes = [write for _name, write in named[start : start + step]]
            actions.write_many(actor, operation, model, writes)
            self._done += len(writes)
            if self.running:
                self.running.progress(self._done, self.count)
        return sum(not write.refusal for _name, write in named)


def selection(request: HttpRequest, actor: Actor, listing: Listing) -> Selection:
    """The ticked rows, or all that match. Once they are previewed, it is those and no others."""
    if (ids := previewed_ids(request)) is not None:
        rows = listing.rows.filter(id__in=ids)
    elif request.GET.get("scope") == "all":
        rows = matching(request, listing)
    else:
        ticked = [text for text in request.GET.getlist("id") if re.fullmatch(r"[0-9]{1,18}", text)]
        rows = listing.rows.filter(id__in=ticked)
    if request.method != "POST":
        return Selection(rows, rows.count())
    running = later.running_of(request)
    # A program sends no ticket and follows no job, so it is answered in its request.
    if tickets.sent_with(request) and not running:
        count = rows.count() if ids is None else len(ids)
        if count > QUICK_ROWS:
            return Selection(rows, count, needs_job=True)
    ids = list(rows.values_list("id", flat=True))
    rows = sorted_by(listing.rows.filter(id__in=ids), listing.order, "id")
    columns = [column for column in as_columns(listing.columns) if column.label]
    return Selection(rows, len(ids), table(actor, rows[:MOST_SHOWN], columns), running=running)


def begin_job(request: HttpRequest, actor: Actor, title: str, chosen: Selection) -> HttpResponse:
    """A confirmation uses the form's ticket up, so any preview that follows it has another."""
    ticket, is_confirmed = tickets.issue(request), "confirmed" in request.POST
    if is_confirmed:
        ticket = replace(ticket, number=tickets.new_number())
    else:
        title = _("Preview: %s") % title
    with actions.together():
        response = later.begin(
            request, actor, later.BULK, title, chosen.count, ticket=ticket.signed
        )
        if is_confirmed:
            once.keep(request, response)
        else:
            # Nothing is saved yet, and only a 302 counts as a form's outcome.
            response.status_code = HTTPStatus.SEE_OTHER
    return response


def finish_asking(running: jobs.Running, context: dict[str, Any]) -> None:
    """End a job with the preview that a form's page would have shown."""
    question = context["question"]
    said = {name: str(context.get(name) or "") for name in ("title", "submit", "advice", "cancel")}
    shown = {
        "question": {"seal": question.seal, "differences": question.differences},
        "effects": question.effects,
        "danger": context["danger"],
        "chosen": {"html": render_to_string("portal/parts/chosen.html", context)},
    }
    running.finish(said | shown)


def way_on(job: Job) -> dict[str, Any]:
    """What a job's page needs to send its form again: to confirm it, or to change it."""
    sent = later.request_of(job)
    return {
        "action": sent.get_full_path(),
        "carried": typed.fields_sent(sent),
        "ticket": job.arguments["ticket"],
    }


def require_any(named: Named) -> None:
    """Refuse a bulk action of which nothing is left."""
    if not named:
        raise Refusal(_("No units are chosen. Go back and tick some."))
    name, first = named[0]
    if first.refusal and all(write.refusal for _name, write in named):
        sentence = _("This can be done with none of them. %(unit)s: %(reason)s")
        words = {"unit": name, "reason": first.refusal.sentence}
        raise Refusal(sentence % words, rule=first.refusal.rule)


def set_aside(named: Named) -> list[str]:
    """A sentence for each row that is refused. Beyond the first ones, one for each reason."""
    refused = [(name, write.refusal.sentence) for name, write in named if write.refusal]
    left_out, more = _("Left out: %(unit)s. %(reason)s"), _("Left out: %(count)s more. %(reason)s")
    others = Counter(reason for _name, reason in refused[MOST_REASONS:])
    return [
        *(left_out % {"unit": name, "reason": reason} for name, reason in refused[:MOST_REASONS]),
        *(more % {"count": number(count), "reason": reason} for reason, count in others.items()),
    ]
