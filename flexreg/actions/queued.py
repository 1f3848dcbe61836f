"""The queue's own tasks as FISO sees them: mail, webhooks and clearing."""

from typing import Any

from django.db import connection
from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _
from procrastinate.contrib.django.models import ProcrastinateJob

from flexreg.access import UPDATE, Actor, require
from flexreg.actions import jobs
from flexreg.models import Party
from flexreg.refusals import CONFLICT, NOT_FOUND, Refusal


def tasks_for(actor: Actor) -> QuerySet[Any, dict[str, Any]]:
    """Never their arguments or locks, which may name a person. A job's task is seen as the job."""
    tasks = ProcrastinateJob.objects.filter(status__in=("todo", "doing", "failed"))
    tasks = tasks.exclude(task_name=jobs.TASK) if jobs.oversees(actor) else tasks.none()
    shown = tasks.values("id", "task_name", "status", "attempts", "scheduled_at")
    return shown.annotate(changed_at=Max("procrastinateevent__at"))


def retry(actor: Actor, task_id: int) -> None:
    if not tasks_for(actor).filter(id=task_id).exists():
        raise Refusal(_("This task is no longer in the queue."), status=NOT_FOUND)
    require(actor, UPDATE, Party)
    with connection.cursor() as cursor:
        cursor.execute(
            """UPDATE procrastinate_jobs SET status = 'todo', scheduled_at = NULL
            WHERE id = %s AND status = 'failed'""",
            [task_id],
        )
        if not cursor.rowcount:
            raise Refusal(_("Only a task that has failed can be tried again."), status=CONFLICT)
