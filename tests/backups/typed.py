"""The commands as they are typed, in the test's own process."""

import io
from contextlib import contextmanager

from django.core.management import call_command
from django.db import transaction

from fis.backups.folder import newest_first


def fis(*arguments):
    said = io.StringIO()
    call_command(*map(str, arguments), stdout=said, stderr=said)
    return said.getvalue()


def back_up(folder, *flags):
    fis("backup", folder, *flags)
    return newest_first(folder)[0].path


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files}


def listed(folder):
    return {path for path in folder.iterdir() if path.is_dir()}


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-9])


@contextmanager
def then_lost():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
