"""Keeping the job worker running beside the server, and ending a child with its parent."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time

from django.conf import settings

from fis import environment

logger = logging.getLogger(__name__)

GRACE_SECONDS = 5
PAUSE_SECONDS = 1


class SupervisedWorker:
    """`fis worker` as a child, which is started again whenever it ends."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._stopping, self._starting = threading.Event(), threading.Lock()

    def start(self) -> None:
        threading.Thread(target=self._keep_running, daemon=True).start()

    def _keep_running(self) -> None:
        command = [sys.executable, sys.argv[0], "worker", f"--settings={settings.SETTINGS_MODULE}"]
        variables = os.environ | {environment.SUPERVISOR: str(os.getpid())}
        while True:
            with self._starting:
                if self._stopping.is_set():
                    return
                # In a group of its own, so that Ctrl-C reaches it only through us.
                self._process = subprocess.Popen(
                    command, env=variables, stdin=subprocess.DEVNULL, process_group=0
                )
            status = self._process.wait()
            if not self._stopping.wait(PAUSE_SECONDS):
                logger.error("The job worker ended with status %d, and is started again", status)

    def stop(self) -> None:
        with self._starting:
            self._stopping.set()
        if self._process:
            self._process.terminate()
            try:
                self._process.wait(GRACE_SECONDS)
            except subprocess.TimeoutExpired:
                self._process.kill()


def end_with(supervisor: int) -> None:
    """A child that outlived a killed supervisor would keep the port and the database."""
    while os.getppid() == supervisor:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)
