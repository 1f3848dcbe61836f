"""Everyone's waiting, running and failed jobs, and the queue's own tasks."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from flexreg.access import UPDATE
from flexreg.actions import jobs, queue, queued, termination
from flexreg.admin.acting import allows, fiso, rows_of
from flexreg.admin.display import link
from flexreg.models import Job, Party
from flexreg.models.jobs import UNENDED, JobState
from flexreg.portal.parts.paging import Pager, pages_of
from flexreg.portal.parts.progress import ADMIN, PORTAL, Followed, answer_part, press

TASK_STATES = {"todo": "Waiting", "doing": "Running", "failed": "Failed"}


def can_oversee(request: HttpRequest) -> bool:
    return jobs.oversees(fiso(request))


def follow(request: HttpRequest, job: Job, **options: Any) -> Followed:
    may_manage = job.identity_id == fiso(request).identity_id or allows(request, UPDATE, Party)
    return Followed(job, ADMIN, may_manage=may_manage, **options)


def termination_of(request: HttpRequest, provider_id: int) -> Followed | None:
    """The latest job that ends a provider's contracts, unless that is done."""
    ours = jobs.all_jobs(fiso(request)).filter(kind=termination.JOB)
    job = ours.filter(arguments__provider_id=provider_id).order_by("id").last()
    if job is None or job.state == JobState.DONE:
        return None
    return follow(request, job, doing="Ending its contracts, unit by unit", is_aside=True)


def _parties(request: HttpRequest, listed: list[Job]) -> dict[int | None, Any]:
    named = rows_of(request, Party).filter(id__in=[job.party_id for job in listed])
    return {id: link(Party, id, name) for id, name in named.values_list("id", "name")}


def _page(
    request: HttpRequest, name: str, rows: Any, *groups: tuple[Q, str]
) -> tuple[list[Any], Pager]:
    sources = [rows.filter(test).order_by(order) for test, order in groups]
    pages = pages_of(request.GET, sources, name)
    return [row for page in pages for row in page.rows], pages[0].pager


def overview(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    if not can_oversee(request):
        raise PermissionDenied
    own = Q(identity_id=fiso(request).identity_id)
    listed, job_pager = _page(
        request,
        "jobs",
        jobs.all_jobs(fiso(request)).defer("arguments", "result"),
        (Q(state__in=UNENDED), "id"),
        (Q(state=JobState.FAILED) | Q(own, ended_at__isnull=False), "-id"),
    )
    tasks, task_pager = _page(
        request,
        "tasks",
        queued.tasks_for(fiso(request)),
        (Q(status="failed"), "-id"),
        (~Q(status="failed"), "id"),
    )
    parties = _parties(request, listed)
    context |= {
        "title": "Jobs",
        "has_worker": queue.has_worker(),
        "lines": [(follow(request, job), parties.get(job.party_id, "")) for job in listed],
        "tasks": [task | {"state": TASK_STATES[task["status"]]} for task in tasks],
        "job_pager": job_pager,
        "task_pager": task_pager,
        "may_retry": allows(request, UPDATE, Party),
    }
    return render(request, "admin/jobs.html", context)


def detail(request: HttpRequest, context: dict[str, Any], id: int) -> HttpResponse:
    """What a job was given and what it made are its author's, and are not shown."""
    actor = fiso(request)
    job = (jobs.all_jobs(actor) | jobs.jobs_of(actor)).filter(id=id).first()
    if job is None:
        raise Http404
    followed = follow(request, job)
    if response := answer_part(request, actor, followed):
        return response
    party = _parties(request, [job]).get(job.party_id, "")
    context |= {"title": job.title, "followed": followed, "party": party}
    if job.identity_id == actor.identity_id and job.kind != termination.JOB:
        context["outcome"] = job.address or f"{PORTAL}{job.id}/"
    return render(request, "admin/job.html", context)


@require_POST
def retry_task(request: HttpRequest, context: dict[str, Any], id: int) -> HttpResponse:
    return press(request, fiso(request), lambda: queued.retry(fiso(request), id), ADMIN)
