"""Long work as a job: begun in a transaction, run as its author, followed, and cancelled.

A job ends by a conditional update of its row, in the transaction of its last write. So it is
stored whole or not at all, a second run finds nothing to do, and a cancellation either comes in
time to roll it back or is refused.
"""

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from datetime import timedelta
from threading import Thread
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections, transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from flexreg import disk, shares
from flexreg.access import SYSTEM, UPDATE, Actor, Edition, Role, require, scopes
from flexreg.access.actor import Credential
from flexreg.actions import identities, locks, queue, statistics
from flexreg.actions.waiting import GaveWay
from flexreg.models import Identity, Job, Party
from flexreg.models.jobs import UNENDED, JobState
from flexreg.refusals import CONFLICT, FORBIDDEN, NOT_FOUND, Busy, Refusal

logger = logging.getLogger(__name__)

TASK = "run_job"
LIFE = timedelta(days=1)
# A preview that has had to start over this often fails.
MOST_GIVING_WAY = 5
_GAVE_WAY = "gave_way"


class Cancelled(Exception):
    """Unwinds a job's work, and so rolls it back."""


class TryAgain(Exception):
    """Nothing is lost, and the queue runs the job again shortly."""


@dataclass
class Running:
    """What a job's work is given."""

    job: Job
    actor: Actor
    # In a transaction of the caller's, no other connection can see the job's row.
    _is_private: bool

    def progress(self, done: int, total: int | None = None) -> None:
        """Call it every second or so. It raises `Cancelled` if the job is."""
        self.job.total = self.job.total if total is None else total
        sql = "UPDATE job SET done = %s, total = %s WHERE id = %s AND state = 'running'"
        # On a connection of its own, since the work's transaction is seen only when it ends.
        with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as other:
            cursor = (connection if self._is_private else other).cursor()
            cursor.execute(sql, [done, self.job.total, self.job.id])
            if not cursor.rowcount:
                raise Cancelled
        if connection.in_atomic_block:
            statistics.refresh_outgrown()

    def finish(self, result: Any = None) -> None:
        """Call it last in the work's transaction. Work that writes nothing need not."""
        if self.actor is not SYSTEM:
            now, had = _author(self.job), scopes.intersect(self.actor.scopes, ["manage:data"])
            if not all(map(now.covers, had)):
                raise _revoked()
        if not _end(self.job.id, JobState.DONE, result=result, done=self.job.total):
            raise Cancelled
        self.job.state = JobState.DONE


Work = Callable[[Running], None]
_kinds: dict[str, tuple[Work, bool]] = {}


def work(kind: str, *, by_register: bool = False) -> Callable[[Work], Work]:
    """Declare the function below as what jobs of a kind do. It must bear being run twice."""

    def declare(function: Work) -> Work:
        _kinds[kind] = function, by_register
        return function

    return declare


def begin(
    actor: Actor, kind: str, title: str, *, total: int = 0, address: str = "", **arguments: Any
) -> Job:
    """Queue a job in this transaction. A party's jobs run one at a time, in order."""
    disk.require_room()
    access = {
        "scopes": actor.scopes,
        "credential": asdict(actor.credential),
        "edition": actor.edition.name,
    }
    with transaction.atomic():
        _function, by_register = _kinds[kind]
        if not by_register:
            _refuse_beyond_share(actor.party_id)
        job = Job.objects.create(
            kind=kind,
            title=title,
            address=address,
            arguments=arguments,
            identity_id=actor.identity_id,
            party_id=actor.party_id,
            access=access,
            language=translation.get_language() or settings.LANGUAGE_CODE,
            total=total,
            queued_at=timezone.now(),
        )
        _queue(job)
    return job


def _refuse_beyond_share(party_id: int | None) -> None:
    locks.hold(locks.Space.JOBS_OF_PARTY, party_id or 0)
    unended = Job.objects.filter(party_id=party_id, state__in=UNENDED)
    if unended.count() >= settings.FIS_SHARE_JOBS:
        sentence = _(
            "The register is busy with your party's other jobs. Try again when one has ended."
        )
        raise shares.busy(shares.Cause.JOBS, sentence, retry_after=30)


def _queue(job: Job) -> None:
    queue.defer_in_turn(TASK, f"jobs of {job.party_id}", job_id=job.id)
    if not settings.FIS_EXPECTS_WORKER:
        transaction.on_commit(lambda: _run_unless_worked(job.id))


def _run_unless_worked(job_id: int) -> None:
    """For `fis.wsgi` in another server, which has never needed a worker beside it."""

    def in_background() -> None:
        try:
            with closing(connection):
                run(job_id)
        except Exception:
            logger.exception("A job could not be run, and no worker is there to try again")

    if not queue.has_worker():
        Thread(target=in_background, name=f"job {job_id}", daemon=True).start()


def run(job_id: int) -> None:
    """Do a job, unless it has ended. Raises `TryAgain` if someone else is at it."""
    with locks.attempt(locks.Space.JOB, job_id) as is_ours:
        if not is_ours:
            raise TryAgain
        unended = Job.objects.filter(id=job_id, state__in=UNENDED)
        if unended.update(state=JobState.RUNNING, started_at=timezone.now(), done=0):
            job = Job.objects.get(id=job_id)
            with translation.override(job.language):
                _perform(job)


def is_interrupted(job: Job) -> bool:
    """Whether its row says that it runs, though nobody is at it. It then starts over."""
    if job.state != JobState.RUNNING or locks.is_held(locks.Space.JOB, job.id):
        return False
    # Unless it has ended since it was read.
    return Job.objects.filter(id=job.id, state=JobState.RUNNING).exists()


def _perform(job: Job) -> None:
    function, by_register = _kinds[job.kind]
    try:
        running = Running(job, SYSTEM if by_register else _author(job), connection.in_atomic_block)
        function(running)
        if not job.has_ended:
            running.finish()
    except Cancelled:
        pass
    except Busy as refusal:
        if isinstance(refusal.__cause__, GaveWay):
            _note_giving_way(job)
        raise TryAgain from refusal
    except Refusal as refusal:
        _end(job.id, JobState.FAILED, failure=refusal.sentence)
    except OperationalError:
        raise
    except Exception:
        give_up(job.id)
        raise


def _note_giving_way(job: Job) -> None:
    job.arguments[_GAVE_WAY] = job.arguments.get(_GAVE_WAY, 0) + 1
    job.save(update_fields=["arguments"])
    if was_crowded_out(job):
        failure = _("Others kept changing the same records during the check. Try again later.")
        _end(job.id, JobState.FAILED, failure=failure)


def was_crowded_out(job: Job) -> bool:
    return bool(job.arguments.get(_GAVE_WAY, 0) >= MOST_GIVING_WAY)


def give_up(job_id: int) -> None:
    _end(job_id, JobState.FAILED, failure=_("The register could not finish this."))


def _end(job_id: int, state: JobState, **outcome: Any) -> bool:
    unended = Job.objects.filter(id=job_id, state__in=UNENDED)
    return bool(unended.update(state=state, ended_at=timezone.now(), **outcome))


def _author(job: Job) -> Actor:
    """With the rights that it has now, and none that it lacked then."""
    held = job.access["credential"]
    credential = Credential(**held | {"entity_scopes": tuple(held["entity_scopes"])})
    eid = Identity.objects.filter(id=job.identity_id).values_list("eid", flat=True).first()
    actor = eid and identities.resume(str(eid), job.access["scopes"], credential)
    if not actor:
        raise _revoked()
    return replace(actor, edition=Edition(job.access["edition"]))


def _revoked() -> Refusal:
    return Refusal(_("The access that started this has been revoked."), status=FORBIDDEN)


def jobs_of(actor: Actor) -> QuerySet[Job]:
    """Those that the actor has begun, as this person or client and this party."""
    return Job.objects.filter(identity_id=actor.identity_id, queued_at__gte=timezone.now() - LIFE)


def find(actor: Actor, job_id: int) -> Job:
    job = jobs_of(actor).filter(id=job_id).first()
    if job is None:
        raise Refusal(_("There is no such job. Each is kept for a day."), status=NOT_FOUND)
    return job


def result_for(actor: Actor, job: Job) -> dict[str, Any]:
    """What a job has made is for its author, while that may read all that it could then."""
    had = scopes.intersect(job.access["scopes"], ["read:data"])
    if job.result and (job.identity_id != actor.identity_id or not all(map(actor.covers, had))):
        raise _revoked()
    return job.result or {}


def oversees(actor: Actor) -> bool:
    return actor.role is Role.FISO and actor.covers("read:data")


def all_jobs(actor: Actor) -> QuerySet[Job]:
    """For FISO, who may cancel and retry them if it may change parties."""
    return Job.objects.all() if oversees(actor) else Job.objects.none()


def _to_manage(actor: Actor, job_id: int) -> Job:
    job = all_jobs(actor).filter(id=job_id).first() or find(actor, job_id)
    if job.identity_id != actor.identity_id:
        require(actor, UPDATE, Party)
    return job


def cancel(actor: Actor, job_id: int) -> None:
    job = _to_manage(actor, job_id)
    is_stopped = _end(job.id, JobState.CANCELLED, failure=_("It was cancelled."))
    if not is_stopped and job.state != JobState.CANCELLED:
        raise Refusal(_("It has already ended, and cannot be cancelled."), status=CONFLICT)


def retry(actor: Actor, job_id: int) -> None:
    """Queue a failed job again. It still runs as its author."""
    job = _to_manage(actor, job_id)
    with transaction.atomic():
        failed = Job.objects.filter(id=job.id, state=JobState.FAILED)
        if not failed.update(state=JobState.WAITING, failure="", ended_at=None):
            raise Refusal(_("Only a job that has failed can be tried again."), status=CONFLICT)
        _queue(job)
