"""A request that would take too long, kept as a job and sent to its page again by a worker.

The page then runs as the job's author, with the rights that the author has by then. So a list or
a form is described once, and cannot do one thing in a request and another in a job.
"""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.shortcuts import redirect
from django.urls import get_script_prefix, resolve, set_script_prefix
from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.actions import jobs
from flexreg.models import Job
from flexreg.models.jobs import UNENDED
from flexreg.portal import session
from flexreg.refusals import FORBIDDEN, Refusal

# A form with a preview, a list's file, and a button that acts without asking.
BULK, EXPORT, PRESS = "bulk", "export", "action"
_RUNNING = "running_job"


def begin(
    request: HttpRequest, actor: Actor, kind: str, title: str, total: int, **notes: Any
) -> HttpResponse:
    """Leads to the job's page. A request that is already under way is not queued again."""
    fields = request.POST.copy()
    fields.pop("csrfmiddlewaretoken", None)
    sent = {
        "prefix": get_script_prefix(),
        "path": request.path_info,
        "query": request.GET.urlencode(),
        "fields": fields.urlencode(),
    }
    same = jobs.jobs_of(actor).filter(kind=kind, state__in=UNENDED, arguments__contains=sent)
    job = same.first() or jobs.begin(actor, kind, title, total=total, **sent, **notes)
    return HttpResponseRedirect(f"/jobs/{job.id}/")


def running_of(request: HttpRequest) -> jobs.Running | None:
    """The job that sends this request. The page must finish it, and its answer goes nowhere."""
    return request.__dict__.get(_RUNNING)


def conclude(request: HttpRequest, message: Any, onward: str) -> HttpResponse:
    """Tell of a write and lead on, at once or from the job's page. Call it in the transaction."""
    if running := running_of(request):
        running.finish({"message": str(message), "onward": onward})
    else:
        messages.success(request, message)
    return redirect(onward)


def request_of(job: Job) -> HttpRequest:
    request: Any = HttpRequest()
    request.method, request.path_info = "POST", job.arguments["path"]
    request.path = job.arguments["prefix"] + request.path_info[1:]
    request.META["QUERY_STRING"] = job.arguments["query"]
    request.GET = QueryDict(job.arguments["query"])
    request.POST = QueryDict(job.arguments["fields"])
    return request


@jobs.work(BULK)
@jobs.work(EXPORT)
@jobs.work(PRESS)
def _send_again(running: jobs.Running) -> None:
    request, outer = request_of(running.job), get_script_prefix()
    request.__dict__[_RUNNING] = running
    session.act_in_job(request, running.actor)
    page = resolve(request.path_info, "flexreg.portal.urls")
    set_script_prefix(running.job.arguments["prefix"])
    try:
        page.func(request, **page.kwargs)
    finally:
        set_script_prefix(outer)
    if not running.job.has_ended:
        raise Refusal(_("This page is not for your kind of party."), status=FORBIDDEN)
