"""Makes this process a user of the embedded database: starts it or joins it, and leaves at exit."""

import atexit
import contextlib
import errno
import fcntl
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import psycopg
from psycopg import pq
from psycopg.errors import ConnectionTimeout

from fis.embedded.cluster import PORT, ROLE, Cluster, is_locked, lock, open_private, try_lock
from fis.environment import make_data_folder
from fis.errors import SetupError

POLL_SECONDS = 0.02
START_ATTEMPTS = 3
SILENCE_SECONDS = 20
LOG_LIMIT_BYTES = 10_000_000

_joined: dict[Cluster, int] = {}
_addresses: dict[Cluster, str] = {}
_joining = threading.Lock()


def join(cluster: Cluster) -> str:
    """Return the socket's folder once the server answers. It stays up until this process ends."""
    try:
        with _joining:
            if cluster not in _joined:
                make_data_folder(cluster.folder)
                cluster.check_owner()
                cluster.check_version()
                _joined[cluster] = lock(cluster.users_lock, fcntl.LOCK_SH)
                atexit.register(_leave, cluster)
            _addresses[cluster] = _wait_for_server(cluster)
            return _addresses[cluster]
    except OSError as error:
        raise SetupError(
            f"The embedded database cannot use {cluster.folder}: {error.strerror}. "
            "Set FIS_DATA_DIR to a folder that you can write to."
        ) from None


def last_address(cluster: Cluster) -> str | None:
    """What `join` last gave this process. The server may have gone from there since."""
    return _addresses.get(cluster)


def _wait_for_server(cluster: Cluster) -> str:
    """Wait for as long as a keeper is at work: recovery after a crash takes the time it takes."""
    attempts = 0
    log_start = 0
    while True:
        if (keeper_lock := try_lock(cluster.keeper_lock)) is not None:
            try:
                if attempts == START_ATTEMPTS:
                    raise SetupError(_failure(cluster, log_start))
                attempts += 1
                log_start = _start_keeper(cluster, keeper_lock)
            finally:
                os.close(keeper_lock)
        elif sockets := _answering_address(cluster):
            return sockets
        time.sleep(POLL_SECONDS)


def _answering_address(cluster: Cluster) -> str | None:
    try:
        sockets = cluster.address.read_text()
    except FileNotFoundError:
        return None
    if not sockets:
        return None
    address = f"host={sockets} port={PORT} user={ROLE} dbname=postgres"
    try:
        # A ping would stop all threads while it waits, and cannot tell frozen from starting.
        psycopg.connect(address, connect_timeout=SILENCE_SECONDS).close()
    except psycopg.OperationalError as error:
        if is_unheard(error):
            raise ConnectionTimeout("The embedded PostgreSQL is running, but silent.") from None
        # It may be up, and merely have no place for another connection.
        if pq.PGconn.ping(f"{address} connect_timeout=2".encode()) != pq.Ping.OK:
            return None
    return sockets


def is_unheard(error: psycopg.OperationalError) -> bool:
    """Whether a connection failed for a silent server. Those before it may fill its queue."""
    return isinstance(error, ConnectionTimeout) or os.strerror(errno.EAGAIN) in str(error)


def _start_keeper(cluster: Cluster, keeper_lock: int) -> int:
    """Hand the lock to a new keeper, and return where its part of the log begins."""
    cluster.address.unlink(missing_ok=True)
    if cluster.log.exists() and cluster.log.stat().st_size > LOG_LIMIT_BYTES:
        cluster.log.replace(cluster.log.with_suffix(".log.old"))
    command = [sys.executable, "-m", "fis.embedded.keeper", str(cluster.folder)]
    with open(open_private(cluster.log), "ab") as log:
        log_start = log.tell()
        keeper = subprocess.Popen(
            [*command, "--throwaway"] if cluster.throwaway else command,
            cwd=Path(__file__).parents[2],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[keeper_lock],
            # Ctrl-C in one user's terminal must not take the server from the others.
            start_new_session=True,
        )
    threading.Thread(target=keeper.wait, name="reap-keeper", daemon=True).start()
    return log_start


def _failure(cluster: Cluster, log_start: int) -> str:
    lines = cluster.log.read_bytes()[log_start:].decode(errors="replace").splitlines()
    return "\n  ".join([f"The embedded database did not start. From {cluster.log}:", *lines[-8:]])


def _leave(cluster: Cluster) -> None:
    """Let go, and if nobody else is left, stay until the server has stopped."""
    _addresses.pop(cluster, None)
    os.close(_joined.pop(cluster))
    # A throwaway folder vanishes during the wait, and the keeper finishes without us on Ctrl-C.
    with contextlib.suppress(FileNotFoundError, KeyboardInterrupt):
        while True:
            if is_locked(cluster.users_lock):
                # Other users let a shared lock through at once; a stopping keeper when it is done.
                os.close(lock(cluster.users_lock, fcntl.LOCK_SH))
                return
            if not is_locked(cluster.keeper_lock):
                return
            time.sleep(POLL_SECONDS)
