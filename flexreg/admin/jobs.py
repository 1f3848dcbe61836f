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
from flexreg.portal.parts.progress import ADMIN, PORTAL, Followed, answer_part, press

MOST_LISTED = 100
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


def _first(rows: Any, *groups: tuple[Q, str]) -> tuple[list[Any], bool]:
    """So many of each group that a flood of one hides no other, and whether there are more."""
    found = [list(rows.filter(test).order_by(order)[: MOST_LISTED + 1]) for test, order in groups]
    has_more = any(len(each) > MOST_LISTED for each in found)
    return [row for each in found for row in each[:MOST_LISTED]], has_more


def overview(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    if not can_oversee(request):
        raise PermissionDenied
    own = Q(identity_id=fiso(request).identity_id)
    listed, has_more_jobs = _first(
        jobs.all_jobs(fiso(request)).defer("arguments", "result"),
        (Q(state__in=UNENDED), "id"),
        (Q(state=JobState.FAILED) | Q(own, ended_at__isnull=False), "-id"),
    )
    tasks, has_more_tasks = _first(
        queued.tasks_for(fiso(request)), (Q(status="failed"), "-id"), (~Q(status="failed"), "id")
    )
    parties = _parties(request, listed)
    context |= {
        "title": "Jobs",
        "has_worker": queue.has_worker(),
        "lines": [(follow(request, job), parties.get(job.party_id, "")) for job in listed],
        "tasks": [task | {"state": TASK_STATES[task["status"]]} for task in tasks],
        "has_more": has_more_jobs or has_more_tasks,
        "most": MOST_LISTED,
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
