"""The file that a job has made. It is its author's alone, and goes when the job is cleared."""

from collections.abc import Iterator
from typing import IO

from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.actions import jobs
from flexreg.actions.transactions import together
from flexreg.models import FilePart
from flexreg.refusals import NOT_FOUND, Refusal

PART_BYTES = 1024 * 1024


def finish_with(running: jobs.Running, name: str, file: IO[bytes]) -> None:
    file.seek(0)
    with together():
        while content := file.read(PART_BYTES):
            FilePart.objects.create(job=running.job, content=content)
        running.finish({"file": name, "bytes": file.tell()})


def read(actor: Actor, job_id: int) -> tuple[str, int, Iterator[bytes]]:
    """Its name, its size and its content."""
    result = jobs.result_for(actor, jobs.find(actor, job_id))
    if "file" not in result:
        raise Refusal(_("There is no such file. Each is kept for a day."), status=NOT_FOUND)
    parts = FilePart.objects.filter(job_id=job_id)
    ids = list(parts.order_by("id").values_list("id", flat=True))
    return result["file"], result["bytes"], (bytes(parts.get(id=id).content) for id in ids)
