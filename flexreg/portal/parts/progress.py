"""A job as a person follows it, in the portal and the admin: `portal/parts/job.html`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexreg.access import Actor
from flexreg.actions import jobs, queue
from flexreg.models import Job
from flexreg.models.jobs import JobState
from flexreg.portal.parts.cells import Cell
from flexreg.portal.saving import confirming
from flexreg.portal.tabs import own_address
from flexreg.refusals import Refusal
from flexreg.vocabulary import number

PORTAL, ADMIN = "/jobs/", "/admin/jobs/"
_TONES: dict[str, str] = {
    JobState.DONE: "good",
    JobState.FAILED: "bad",
    JobState.CANCELLED: "quiet",
}


@dataclass
class Followed:
    job: Job
    # Where the job's own page is, which takes its buttons and tells how far it has come.
    folder: str = PORTAL
    # What it is doing, if the page's title does not say.
    doing: str = ""
    may_manage: bool = True
    # It stands beside a form, so the page is never loaded anew.
    is_aside: bool = False

    @property
    def address(self) -> str:
        return f"{self.folder}{self.job.id}/"

    @property
    def badge(self) -> Cell:
        state = JobState(self.job.state)
        if state == JobState.RUNNING and (self.lacks_worker or self.is_interrupted):
            state = JobState.WAITING
        return Cell(state.label, tone=_TONES.get(state, "wait"))

    @cached_property
    def is_interrupted(self) -> bool:
        return jobs.is_interrupted(self.job)

    @property
    def done(self) -> int:
        return 0 if self.is_interrupted else min(self.job.done, self.job.total)

    @property
    def count(self) -> str:
        done, total = self.done, self.job.total
        if not total:
            return ""
        return _("%(done)s of %(total)s") % {"done": number(done), "total": number(total)}

    @cached_property
    def lacks_worker(self) -> bool:
        """In another server than ours, a job may be running without one."""
        needs_one = self.job.state == JobState.WAITING or settings.FIS_EXPECTS_WORKER
        return not self.job.has_ended and needs_one and not queue.has_worker()

    @property
    def estimate(self) -> str:
        if self.job.has_ended or self.lacks_worker:
            return ""
        if self.job.state == JobState.WAITING:
            return _("It starts when the jobs before it are done.")
        if self.is_interrupted:
            return _("It was interrupted, and starts over shortly.")
        if (left := self.job.time_left) is None:
            return _("Working out how long it takes.")
        seconds = ceil(left.total_seconds() / 5) * 5
        if seconds <= 5:
            return _("Almost done.")
        if seconds < 90:
            return _("About %(count)s seconds left.") % {"count": seconds}
        minutes = round(seconds / 60)
        sentence = ngettext(
            "About %(count)s minute left.", "About %(count)s minutes left.", minutes
        )
        return sentence % {"count": number(minutes)}


def answer_part(request: HttpRequest, actor: Actor, followed: Followed) -> HttpResponse | None:
    """For a job's own page: the answer to the part's buttons and polls, if this is one."""
    job_id = followed.job.id
    if request.method == "POST":
        back = own_address(request.POST.get("next", "")) or followed.address
        act = jobs.retry if "retry" in request.POST else jobs.cancel
        return press(request, actor, lambda: act(actor, job_id), back)
    if "poll" not in request.GET:
        return None
    followed.is_aside = request.GET["poll"] == "aside"
    response = HttpResponse(render_to_string("portal/parts/job_state.html", {"followed": followed}))
    if followed.job.has_ended and not followed.is_aside:
        response["HX-Refresh"] = "true"
    return response


def press(
    request: HttpRequest, actor: Actor, perform: Callable[[], None], back: str
) -> HttpResponse:
    """A button that acts at once. The page that it stood on shows the outcome."""
    try:
        return confirming.save(request, actor, perform, lambda _result: redirect(back))
    except Refusal as refusal:
        messages.warning(request, refusal.sentence)
    except confirming.Question:
        messages.warning(request, _("Nothing was saved"))
    return redirect(back)
