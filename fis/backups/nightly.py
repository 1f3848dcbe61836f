"""The task that makes the night's backup. It looks often, so that a missed night is made up."""

import logging
import os

from django.conf import settings
from procrastinate.contrib.django import app

from fis import environment
from fis.backups import ages, running
from fis.errors import SetupError
from flexreg.actions import queue

logger = logging.getLogger(__name__)


# Every worker must know the task, since any may be handed it.
@app.task(name="back_up", queue=queue.QUICK)
def back_up(timestamp: int) -> None:
    """In a process of its own, so that it takes neither a job's thread nor the worker's time."""
    folder = settings.FIS_BACKUP_DIR
    if not folder or not ages.claim_the_night(folder):
        return
    variables = os.environ | {environment.SUPERVISOR: str(os.getpid())}
    try:
        logger.info("%s", running.fis("backup", folder, variables=variables))
    except SetupError as error:
        logger.error("The nightly backup failed, and is tried again in an hour: %s", error)


if settings.FIS_BACKUP_DIR:
    app.periodic(cron="*/10 * * * *")(back_up)
