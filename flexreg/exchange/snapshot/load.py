"""Loads a snapshot into an empty register, all or nothing."""

import io
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from django.db import DatabaseError, connection, transaction
from tqdm import tqdm

from flexreg.actions import termination
from flexreg.exchange.snapshot.format import RESOURCES, Resource, SnapshotError
from flexreg.exchange.snapshot.lines import Line, read_lines
from flexreg.exchange.snapshot.references import check_product_types, check_references
from flexreg.exchange.snapshot.refilling import rebuild_projections
from flexreg.exchange.snapshot.rows import rows_by_resource
from flexreg.exchange.snapshot.staging import execute, stage, staging_tables
from flexreg.exchange.snapshot.storing import restart_ids, store
from flexreg.models import Entity, KeyFingerprint, ProductType, record_time

FILLED = [resource for resource in RESOURCES if resource.model is not ProductType]
LINES_PER_REDRAW = 4096


def load(
    path: Path, *, progress: bool = False, then: Callable[[], None] = lambda: None
) -> dict[str, int]:
    """Returns the number of lines for each resource that has any.

    `then` runs once they are stored, before anything draws a new id.
    """
    try:
        file = path.open("rb")
    except OSError as error:
        raise SnapshotError(f"The file cannot be read: {error.strerror}.") from None
    with file, transaction.atomic():
        if not claim_empty_register():
            raise SnapshotError(
                "The register is not empty. "
                "Set FIS_DATA_DIR to a new folder, or FIS_DATABASE_URL to a new database."
            )
        # A table cannot be altered while a caller's own writes wait for their deferred checks.
        connection.check_constraints()
        with staging_tables():
            counts = _stage_all(file, progress)
            _store_all([resource for resource in FILLED if resource.name in counts], progress)
        record_time.recall()
        then()
        termination.resume()
    return counts


def claim_empty_register() -> bool:
    """Whether the register is empty. If so, it is this transaction's to fill, with ids from 1."""
    # Asked first without the lock, so that a register in use is not held up.
    if not _is_empty():
        return False
    execute(f"LOCK TABLE {Entity._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")
    if not _is_empty():
        return False
    for resource in FILLED:
        restart_ids(resource, 1)
    # The key that comes with the contents is the one to remember.
    KeyFingerprint.objects.all().delete()
    return True


def _is_empty() -> bool:
    any_row = " OR ".join(f"EXISTS (SELECT FROM {resource.full_table})" for resource in FILLED)
    return not execute(f"SELECT {any_row}")[0][0]


def _stage_all(file: io.BufferedReader, progress: bool) -> dict[str, int]:
    lines = read_lines(file)
    if progress and file.seekable():
        lines = _with_progress(lines, file)
    return {resource.name: stage(resource, rows) for resource, rows in rows_by_resource(lines)}


def _with_progress(lines: Iterator[Line], file: io.BufferedReader) -> Iterator[Line]:
    size = os.fstat(file.fileno()).st_size
    with tqdm(desc="Reading", total=size, unit="B", unit_scale=True, leave=False) as bar:
        for line in lines:
            if line[0] % LINES_PER_REDRAW == 0:
                bar.update(file.tell() - bar.n)
            yield line


def _store_all(resources: list[Resource], progress: bool) -> None:
    check_product_types()
    steps = 2 * len(resources) + 1
    layout = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
    with tqdm(total=steps, bar_format=layout, leave=False, disable=not progress) as bar:
        for resource in resources:
            bar.set_description_str(f"Checking {resource.name}")
            check_references(resource)
            bar.update()
        for resource in resources:
            bar.set_description_str(f"Storing {resource.name}")
            _store(resource)
            bar.update()
        bar.set_description_str("Working out who sees what")
        rebuild_projections()


def _store(resource: Resource) -> None:
    try:
        store(resource)
    except DatabaseError as error:
        raise SnapshotError(f"The database cannot store {resource.name}: {error}") from error
    execute(f"ANALYZE {', '.join({resource.name, resource.full_table})}")
