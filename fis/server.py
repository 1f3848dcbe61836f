"""Runs the WSGI application in granian's worker processes."""

import os
import signal
import socket
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from wsgiref.types import WSGIApplication

from granian.constants import Interfaces
from granian.log import LogLevels
from granian.server import Server

from fis.listening import WILDCARDS
from fis.processes import GRACE_SECONDS, SupervisedWorker, end_with
from flexreg.shares import sizes

# Granian's own default is to write to standard output.
LOG_TO_STDERR = {
    "handlers": {"stderr": {"class": "logging.StreamHandler"}},
    "loggers": {"_granian": {"handlers": ["stderr"], "propagate": False}},
}


def run(
    address: str, port: int, workers: int, when_ready: Callable[[], None], *, has_jobs: bool
) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    jobs = SupervisedWorker()
    ignores_hangup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN

    class AnnouncingServer(Server):  # type: ignore[misc,valid-type]
        def signal_handler_reload(self, *arguments: Any) -> None:
            """SIGHUP means that the terminal is gone, unless `nohup` has asked us to ignore it."""
            if not ignores_hangup:
                self.signal_handler_interrupt(*arguments)

        def startup(self, *arguments: Any) -> None:
            super().startup(*arguments)
            # Only now, for a fork copies the locks of other threads but not the threads.
            waiting = (WILDCARDS.get(address, address), port, when_ready)
            threading.Thread(target=_call_when_listening, args=waiting, daemon=True).start()
            if has_jobs:
                jobs.start()

    server = AnnouncingServer(
        "fis.wsgi:application",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        workers=workers,
        blocking_threads=sizes.threads(),
        websockets=False,
        respawn_failed_workers=True,
        workers_kill_timeout=GRACE_SECONDS,
        log_level=LogLevels.error,
        log_dictconfig=LOG_TO_STDERR,
    )
    try:
        server.serve(target_loader=partial(_load_in_worker, os.getpid()), wrap_loader=False)
    finally:
        jobs.stop()


def _call_when_listening(address: str, port: int, callback: Callable[[], None]) -> None:
    while True:
        try:
            socket.create_connection((address, port)).close()
        except OSError:
            time.sleep(0.05)
        else:
            return callback()


def _load_in_worker(supervisor: int) -> WSGIApplication:
    # Out of reach of Ctrl-C: a worker that gets it and then the supervisor's SIGTERM hangs.
    os.setpgid(0, 0)
    threading.Thread(target=end_with, args=[supervisor], daemon=True).start()
    from fis.wsgi import application

    return application
