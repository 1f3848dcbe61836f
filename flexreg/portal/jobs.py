"""A person's jobs as this party: the list, each job's page, and the file that one has made."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.access.actor import EVERYONE
from flexreg.actions import job_files, jobs
from flexreg.portal.pages import page
from flexreg.portal.parts import bulk, exports
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.paging import page_of
from flexreg.portal.parts.progress import PORTAL, Followed, answer_part
from flexreg.portal.saving import later


@page(EVERYONE)
def index(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    newest = jobs.jobs_of(actor).defer("arguments", "result").order_by("-id")
    shown = page_of(request.GET, newest, by_age=True)
    listed = [Followed(job) for job in shown.rows]
    context = {
        "title": _("Jobs"),
        "listed": listed,
        "pager": shown.pager,
        "unended": next((each for each in listed if not each.job.has_ended), None),
    }
    return render(request, "portal/jobs/list.html", context)


@page(EVERYONE)
def detail(request: HttpRequest, actor: Actor, id: int) -> HttpResponseBase:
    job = jobs.find(actor, id)
    followed = Followed(job)
    if response := answer_part(request, actor, followed):
        return response
    result = jobs.result_for(actor, job)
    context = {
        "title": job.title,
        "crumbs": [Cell(_("Jobs"), PORTAL)],
        "followed": followed,
        "result": result,
    }
    if job.kind == later.BULK:
        context |= bulk.way_on(job)
    if "question" in result:
        return render(request, "portal/jobs/preview.html", context | result)
    return render(request, "portal/jobs/job.html", context)


@page(EVERYONE)
def file(request: HttpRequest, actor: Actor, id: int) -> HttpResponseBase:
    name, size, chunks = job_files.read(actor, id)
    response = exports.attachment(name, chunks)
    response["Content-Length"] = size
    return response
