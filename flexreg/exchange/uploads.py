"""Uploads: checking a file and then storing it, in the background when it is long.

A job holds an advisory lock for as long as it runs, and marks its upload as stored in the import's
own transaction. So an upload that says it is running, with no lock held, was cut short and has
stored nothing.
"""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from dataclasses import asdict, dataclass
from datetime import timedelta
from enum import Enum, auto
from functools import partial
from threading import BoundedSemaphore, Thread
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.actions import identities, together
from flexreg.actions.locks import Space
from flexreg.exchange import grid, portfolio, previews
from flexreg.exchange.sheets.report import Preview, Progress, Report
from flexreg.exchange.sheets.table import Problem, Table
from flexreg.models import Upload
from flexreg.models.imports import UploadStage
from flexreg.models.values import UNSTORABLE
from flexreg.refusals import CONFLICT, FORBIDDEN, NOT_FOUND, Refusal

logger = logging.getLogger(__name__)

LIFE = timedelta(days=1)
# A file this short is done before the answer to its request.
QUICK_ROWS = 200
RUNNING = (UploadStage.CHECKING, UploadStage.STORING)

# For each process, so that jobs leave connections and memory for requests.
_places = BoundedSemaphore(2)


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


def begin(
    actor: Actor,
    kind: str,
    name: str,
    content: bytes,
    intent: Intent = Intent.PREVIEW,
    *,
    wait: bool = False,
) -> int:
    """Take a file, and start on it. Returns the upload's id."""
    tables = IMPORTERS[kind].read(actor, content)
    Upload.objects.filter(uploaded_at__lt=timezone.now() - LIFE).delete()
    upload = Upload.objects.create(
        kind=kind,
        identity_id=actor.identity_id,
        uploaded_at=timezone.now(),
        name=UNSTORABLE.sub("", name)[:200],
        content=content if intent is Intent.PREVIEW else None,
        stage=UploadStage.CHECKED,
        rows=sum(map(len, tables)),
    )
    run = partial(IMPORTERS[kind].run, actor, tables, dry_run=intent is Intent.CHECK)
    if intent is Intent.PREVIEW:
        run = partial(previews.make, actor, run)
    try:
        stage = UploadStage.STORING if intent is Intent.STORE else UploadStage.CHECKING
        _start(actor, upload, run, stage, wait=wait)
    except Refusal:
        upload.delete()
        raise
    return upload.id


def confirm(actor: Actor, kind: str, upload_id: int, seal: str | None = None) -> None:
    """Store a checked file if it still does what its preview said, or else preview it afresh.

    Every check runs again. The `seal` says which preview was seen, if that may not be the latest.
    """
    upload = find(actor, kind, upload_id)
    if upload.stage != UploadStage.CHECKED or upload.content is None:
        return
    shown, importer = report_of(upload), IMPORTERS[kind]
    if seal is not None and shown and shown.preview and seal != shown.preview.seal:
        sentence = _("Nothing was stored, since you confirmed an earlier preview. Check this one.")
        raise Refusal(sentence, status=CONFLICT)
    run = partial(importer.run, actor, importer.read(actor, bytes(upload.content)), dry_run=False)
    _start(actor, upload, partial(previews.keep, actor, run, shown), UploadStage.STORING)


def uploads_of(actor: Actor, kind: str) -> QuerySet[Upload]:
    recent = Upload.objects.filter(uploaded_at__gte=timezone.now() - LIFE)
    return recent.filter(identity_id=actor.identity_id, kind=kind).defer("content")


def find(actor: Actor, kind: str, upload_id: int) -> Upload:
    ours = uploads_of(actor, kind).filter(id=upload_id)
    upload = ours.first()
    if upload is None:
        raise Refusal(_("There is no such import. Each is kept for a day."), status=NOT_FOUND)
    if upload.stage in RUNNING and not _is_locked(upload.id):
        # Unless it has finished since we read it.
        _fail(ours.filter(stage=upload.stage), _("The import was cut short by a restart."))
        return ours.get()
    return upload


def report_of(upload: Upload) -> Report | None:
    if upload.report is None:
        return None
    problems = [Problem(**problem) for problem in upload.report["problems"]]
    preview = upload.report.get("preview")
    return Report(
        **upload.report | {"problems": problems, "preview": preview and Preview(**preview)}
    )


def _is_locked(upload_id: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = database
            WHERE locktype = 'advisory' AND (classid, objid, objsubid) = (%s, %s, 2)
                AND datname = current_database()""",
            [Space.IMPORT, upload_id],
        )
        return bool(cursor.rowcount)


def _fail(uploads: QuerySet[Upload], cause: str) -> None:
    uploads.update(stage=UploadStage.FAILED, failure=cause, content=None, report=None)


def _start(
    actor: Actor, upload: Upload, run: previews.Run, stage: UploadStage, *, wait: bool = False
) -> None:
    job = partial(_job, actor, upload, run, stage)
    if upload.rows <= QUICK_ROWS:
        job(progress=int, started=Future(), outlasts_request=False)
        return
    if not _places.acquire(blocking=False):
        sentence = _("The register is busy with other imports. Try again in a few minutes.")
        raise Refusal(sentence, status=CONFLICT, retry_after=60)
    language = translation.get_language()
    started: Future[None] = Future()

    def in_background() -> None:
        try:
            with translation.override(language):
                progress = partial(_tell_progress, upload.id)
                job(progress=progress, started=started, outlasts_request=not wait)
        except Exception as error:
            logger.exception("An import could not be run")
            if not started.done():
                started.set_exception(error)
        finally:
            _places.release()
            connection.close()

    thread = Thread(target=in_background, name=f"import {upload.id}", daemon=True)
    thread.start()
    started.result()
    if wait:
        thread.join()


def _tell_progress(upload_id: int, done: int) -> None:
    """On a connection of its own, since the import's transaction is seen only when it ends."""
    with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as other:
        other.cursor().execute("UPDATE upload SET rows_done = %s WHERE id = %s", [done, upload_id])


def _job(
    actor: Actor,
    upload: Upload,
    run: previews.Run,
    stage: UploadStage,
    *,
    progress: Progress,
    started: Future[None],
    outlasts_request: bool,
) -> None:
    key, ours = [Space.IMPORT, upload.id], Upload.objects.filter(id=upload.id)
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s::int)", key)
        if not cursor.fetchone()[0]:
            started.set_result(None)
            return
    try:
        # Of two clicks on the button, one gets here with the stage unchanged.
        is_ours = ours.filter(stage=UploadStage.CHECKED).update(
            stage=stage, rows_done=0, report=None
        )
        started.set_result(None)
        if is_ours:
            with together():
                _note(upload, run(progress=progress))
                if outlasts_request and identities.has_lost_access(actor):
                    sentence = _("The access that started the import was revoked while it ran.")
                    raise Refusal(sentence, status=FORBIDDEN)
    except Refusal as refusal:
        _fail(ours, refusal.sentence)
    except Exception:
        logger.exception("An import failed")
        _fail(ours.filter(stage=stage), _("The register could not finish the import."))
    finally:
        connection.cursor().execute("SELECT pg_advisory_unlock(%s, %s::int)", key)


def _note(upload: Upload, report: Report) -> None:
    outcome: dict[str, Any] = {
        "stage": UploadStage.STORED if report.stored else UploadStage.CHECKED,
        "report": asdict(report),
    }
    has_work = report.created or report.updated or report.removed
    if report.stored or report.refused or not has_work:
        outcome["content"] = None
    Upload.objects.filter(id=upload.id).update(**outcome)
