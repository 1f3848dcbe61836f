"""Uploads: checking a file and then storing it, as a job when it is long.

An upload is marked as stored in the import's own transaction, so it is there whole or not at all.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from enum import Enum, auto
from functools import partial
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg import disk, shares
from flexreg.access import Actor
from flexreg.actions import costly, jobs, queue, together
from flexreg.exchange import grid, portfolio, previews
from flexreg.exchange.changes import Changes
from flexreg.exchange.sheets.report import Preview, Progress, Report
from flexreg.exchange.sheets.retelling import retold
from flexreg.exchange.sheets.table import Problem, Table
from flexreg.models import Job, Upload
from flexreg.models.imports import UploadStage
from flexreg.models.jobs import UNENDED
from flexreg.models.values import UNSTORABLE
from flexreg.refusals import CONFLICT, NOT_FOUND, Busy, Refusal

# A file this short is done before the answer to its request.
QUICK_ROWS = 200
# And one this small is never too much for its party's share.
FEW_BYTES = 1000
RUNNING = (UploadStage.CHECKING, UploadStage.STORING)

JOB = "import"
FOLDERS = {"portfolio": "/import/", "grid": "/admin/grid/"}
POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Importer:
    # Refuses an actor that cannot import, and a file that cannot be read as a whole.
    read: Callable[[Actor, bytes], list[Table]]
    run: Callable[..., Report]


IMPORTERS = {
    "portfolio": Importer(portfolio.read, portfolio.run),
    "grid": Importer(grid.read, grid.run),
}


class Intent(Enum):
    # Check it, and keep it for `confirm`.
    PREVIEW = auto()
    CHECK = auto()
    STORE = auto()
    # Store it, if it does what its preview said.
    CONFIRM = auto()


def begin(
    actor: Actor,
    kind: str,
    name: str,
    content: bytes,
    intent: Intent = Intent.PREVIEW,
    *,
    wait: bool = False,
    retry_digest: str = "",
) -> int:
    """Take a file, and start on it. Returns the upload's id.

    With the `retry_digest` of an upload that is stored or under way, it returns that one.
    """
    same = uploads_of(actor, kind).filter(retry_digest=retry_digest) if retry_digest else ()
    upload = next((each for each in map(_as_it_stands, same) if _counts(each)), None)
    tables = None
    if upload is None:
        disk.require_room()
        costly.claim(actor, unless=lambda: len(content) <= FEW_BYTES)
        tables = IMPORTERS[kind].read(actor, content)
        rows = sum(map(len, tables))
        is_kept = intent is Intent.PREVIEW or rows > QUICK_ROWS
        upload = Upload(
            kind=kind,
            identity_id=actor.identity_id,
            uploaded_at=timezone.now(),
            name=UNSTORABLE.sub("", name)[:200],
            content=content if is_kept else None,
            stage=UploadStage.STORING if intent is Intent.STORE else UploadStage.CHECKING,
            rows=rows,
            retry_digest=retry_digest,
        )
    is_waited_for = wait and upload.rows > QUICK_ROWS
    if is_waited_for:
        costly.claim(actor)
    if tables is not None:
        with together():
            upload.save()
            _start(actor, upload, intent, tables)
    if is_waited_for and upload.job_id:
        _wait_for(upload.job_id)
    return upload.id


def _counts(upload: Upload) -> bool:
    return upload.stage in (UploadStage.STORING, UploadStage.STORED)


def confirm(actor: Actor, kind: str, upload_id: int, seal: str | None = None) -> None:
    """Store a checked file if it still does what its preview said, or else preview it afresh.

    Every check runs again. The `seal` says which preview was seen, if that may not be the latest.
    """
    costly.claim(actor)
    with together():
        # Of two clicks on the button, the second waits here and then finds nothing to do.
        list(uploads_of(actor, kind).filter(id=upload_id).select_for_update(of=["self"]))
        upload = find(actor, kind, upload_id)
        if upload.stage != UploadStage.CHECKED or upload.content is None:
            return
        shown = report_of(upload)
        if seal is not None and shown and shown.preview and seal != shown.preview.seal:
            sentence = _(
                "Nothing was stored, since you confirmed an earlier preview. Check this one."
            )
            raise Refusal(sentence, status=CONFLICT)
        upload.stage = UploadStage.STORING
        upload.save(update_fields=["stage"])
        _start(actor, upload, Intent.CONFIRM)


def uploads_of(actor: Actor, kind: str) -> QuerySet[Upload]:
    recent = Upload.objects.filter(uploaded_at__gte=timezone.now() - jobs.LIFE)
    ours = recent.filter(identity_id=actor.identity_id, kind=kind)
    # In one query, or the job could end between the two.
    return ours.select_related("job").defer("content")


def find(actor: Actor, kind: str, upload_id: int) -> Upload:
    upload = uploads_of(actor, kind).filter(id=upload_id).first()
    if upload is None:
        raise Refusal(_("There is no such import. Each is kept for a day."), status=NOT_FOUND)
    return _as_it_stands(upload)


def _as_it_stands(upload: Upload) -> Upload:
    """While it runs, its job knows how far it has come, and whether it has been stopped."""
    job = upload.job
    if upload.stage in RUNNING:
        upload.report = None
        if job and not job.has_ended:
            upload.rows_done = job.done
        else:
            upload.stage = UploadStage.FAILED
            upload.failure = job.failure if job else _("The import was cut short by a restart.")
    if upload.failure:
        # It does not say which language it was worded in.
        for language, _name in settings.LANGUAGES:
            upload.failure = retold(upload.failure, language)
    return upload


def report_of(upload: Upload) -> Report | None:
    if upload.report is None:
        return None
    parts: dict[str, Any] = {
        name: [Problem(**problem) for problem in upload.report.get(name, ())]
        for name in ("problems", "warnings")
    }
    parts["changes"] = Changes.from_json(upload.report.get("changes", {}))
    preview = upload.report.get("preview")
    report = Report(**upload.report | parts | {"preview": preview and Preview(**preview)})
    return report.in_readers_language()


def _start(actor: Actor, upload: Upload, intent: Intent, tables: list[Table] | None = None) -> None:
    if upload.rows > QUICK_ROWS:
        address = f"{FOLDERS[upload.kind]}{upload.id}/"
        upload.job = jobs.begin(
            actor, JOB, upload.name, total=upload.rows, address=address, intent=intent.name
        )
        upload.save(update_fields=["job"])
        return
    try:
        with together():
            _note(upload, _run(actor, upload, intent, tables, progress=int))
    except Busy:
        raise
    except Refusal as refusal:
        failed = {"stage": UploadStage.FAILED, "failure": refusal.sentence}
        Upload.objects.filter(id=upload.id).update(**failed, content=None, report=None)


@jobs.work(JOB)
def _as_a_job(running: jobs.Running) -> None:
    upload = Upload.objects.filter(job=running.job, stage__in=RUNNING).first()
    if upload is None:
        raise Refusal(_("There is no such import. Each is kept for a day."), status=NOT_FOUND)
    intent = Intent[running.job.arguments["intent"]]
    with together():
        _note(upload, _run(running.actor, upload, intent, None, progress=running.progress))
        running.finish()


def _run(
    actor: Actor, upload: Upload, intent: Intent, tables: list[Table] | None, progress: Progress
) -> Report:
    importer = IMPORTERS[upload.kind]
    tables = importer.read(actor, bytes(upload.content or b"")) if tables is None else tables
    run = partial(importer.run, actor, tables, dry_run=intent is Intent.CHECK)
    if intent is Intent.PREVIEW:
        return previews.make(actor, run, progress=progress)
    if intent is Intent.CONFIRM:
        return previews.keep(actor, run, report_of(upload), progress=progress)
    return run(progress=progress)


def _wait_for(job_id: int) -> None:
    """With no worker alive, the request does the job itself."""
    with shares.aside():
        while Job.objects.filter(id=job_id, state__in=UNENDED).exists():
            if not queue.has_worker():
                with suppress(jobs.TryAgain):
                    jobs.run(job_id)
                    break
            time.sleep(POLL_SECONDS)
    if jobs.was_crowded_out(job := Job.objects.get(id=job_id)):
        raise shares.busy(shares.Cause.LOCK, job.failure, retry_after=60)


def _note(upload: Upload, report: Report) -> None:
    outcome: dict[str, Any] = {
        "stage": UploadStage.STORED if report.stored else UploadStage.CHECKED,
        "report": asdict(replace(report, changes=Changes())) | {"changes": vars(report.changes)},
    }
    has_work = report.created or report.updated or report.removed
    if report.stored or report.refused or not has_work:
        outcome["content"] = None
    Upload.objects.filter(id=upload.id).update(**outcome)
