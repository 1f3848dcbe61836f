"""The detached process that keeps the server running until its last user has gone."""

import contextlib
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from fis.embedded.cluster import Cluster, try_lock
from fis.embedded.postgres import Postgres
from fis.errors import SetupError

POLL_SECONDS = 0.05
PATIENCE_SECONDS = 60
SCRATCH_PREFIX = "fis-postgres-"


def keep(cluster: Cluster) -> None:
    """Run the server once. If it dies, the next user to connect starts a new keeper."""
    stop_signals: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda number, _frame: stop_signals.append(number))

    server_lock = _outlast_previous_server(cluster)
    with _scratch_folder(cluster) as scratch:
        postgres = Postgres(cluster, scratch, server_lock)
        if not cluster.data.exists():
            postgres.create()
        server = postgres.start()
        try:
            cluster.address.write_text(str(postgres.sockets))
            # The lock, once won, is held until this process ends: newcomers wait for the stop.
            while not stop_signals and try_lock(cluster.users_lock) is None:
                if server.poll() is not None:
                    raise SetupError(f"PostgreSQL ended with status {server.returncode}.")
                time.sleep(POLL_SECONDS)
        finally:
            cluster.address.unlink(missing_ok=True)
            _stop(server)
    if cluster.throwaway and not stop_signals:
        shutil.rmtree(cluster.folder, ignore_errors=True)


def _outlast_previous_server(cluster: Cluster) -> int:
    """Wait until no process of an earlier server is left, and clear away its pid file."""
    pid_file = cluster.data / "postmaster.pid"
    deadline = time.monotonic() + PATIENCE_SECONDS
    while (server_lock := try_lock(cluster.server_lock)) is None:
        if time.monotonic() > deadline:
            raise SetupError(f"An earlier PostgreSQL is still running: see {pid_file}.")
        _stop_orphan(cluster, pid_file)
        time.sleep(4 * POLL_SECONDS)
    # PostgreSQL would believe a pid that has since gone to another process, or to a zombie.
    if _server_process(cluster, pid_file) is None:
        pid_file.unlink(missing_ok=True)
    return server_lock


def _stop_orphan(cluster: Cluster, pid_file: Path) -> None:
    if pid := _server_process(cluster, pid_file):
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGINT)


def _server_process(cluster: Cluster, pid_file: Path) -> int | None:
    """The pid in the file, if that process is alive and works in this cluster."""
    try:
        pid = int(pid_file.read_text().partition("\n")[0])
        if sys.platform == "linux":
            return pid if cluster.data.samefile(f"/proc/{pid}/cwd") else None
        command = subprocess.check_output(["ps", "-ww", "-o", "command=", "-p", str(pid)])
        return pid if bytes(cluster.data) in command else None
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None


@contextlib.contextmanager
def _scratch_folder(cluster: Cluster) -> Iterator[Path]:
    """A folder for the socket, whose path may be 100 bytes at most, and root's programs."""
    note = cluster.folder / "postgres.scratch"
    with contextlib.suppress(OSError):
        abandoned = Path(note.read_text())
        if abandoned.name.startswith(SCRATCH_PREFIX) and abandoned.lstat().st_uid == os.geteuid():
            shutil.rmtree(abandoned)
    with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX, dir=_scratch_parent()) as scratch:
        note.write_text(scratch)
        # systemd's cleaner of old temporary files passes over a locked folder.
        fcntl.flock(os.open(scratch, os.O_RDONLY), fcntl.LOCK_SH)
        yield Path(scratch)
    note.unlink(missing_ok=True)


def _scratch_parent() -> str:
    for parent in ("/tmp", "/var/tmp", "/run"):
        if not os.access(parent, os.W_OK):
            continue
        if os.geteuid() != 0 or not os.statvfs(parent).f_flag & getattr(os, "ST_NOEXEC", 0):
            return parent
    raise SetupError("/tmp or /var/tmp must be writable and, for root, allow programs to run.")


def _stop(server: subprocess.Popen[bytes]) -> None:
    """A fast shutdown, or failing that an immediate one, from which the next start recovers."""
    server.send_signal(signal.SIGINT)
    try:
        server.wait(PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        server.send_signal(signal.SIGQUIT)
        server.wait()


if __name__ == "__main__":
    try:
        keep(Cluster(Path(sys.argv[1]), throwaway="--throwaway" in sys.argv[2:]))
    except (SetupError, OSError) as error:
        sys.exit(str(error))
