"""`fis worker`: runs the jobs, and sends webhooks and e-mail."""

import asyncio
import os
import sys
import threading
import time
from typing import Any, NoReturn

from django.core.management import BaseCommand, call_command
from django.db import connection

from fis import environment, known_key
from fis.database.connection import for_libpq, with_embedded_address
from fis.processes import end_with
from flexreg.jobs import worker

PAUSE_SECONDS = 1
# Django's own additions to the parameters of a connection, which suit only its cursors.
_DJANGOS = ("context", "cursor_factory")


class Command(BaseCommand):
    help = "Run jobs, and send webhooks and e-mail, until SIGTERM or Ctrl-C."
    requires_system_checks: Any = []

    def handle(self, *args: Any, **options: Any) -> None:
        if supervisor := os.environ.get(environment.SUPERVISOR):
            threading.Thread(target=end_with, args=[int(supervisor)], daemon=True).start()
        elif environment.RESTARTED not in os.environ:
            call_command("migrate", interactive=False, verbosity=0)
            known_key.require()
            self.stdout.write("FIS is working on jobs.")
            self.stdout.flush()
        connection.close()
        parameters = for_libpq(with_embedded_address(connection.get_connection_params()))
        address = {name: value for name, value in parameters.items() if name not in _DJANGOS}
        asyncio.run(worker.serve(address, _end))


def _end(was_asked: bool) -> NoReturn:
    if was_asked:
        os._exit(0)
    time.sleep(PAUSE_SECONDS)
    os.execve(sys.executable, sys.orig_argv, os.environ | {environment.RESTARTED: "1"})
