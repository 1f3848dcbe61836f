"""Runs PostgreSQL's own programs on a cluster: as this user, or as `nobody` for root."""

import ctypes
import os
import pwd
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from fis.embedded.cluster import DATABASE, PORT, ROLE, Cluster, server_account
from fis.embedded.programs import as_server, server_programs
from fis.embedded.tuning import server_settings
from fis.errors import SetupError

PR_SET_PDEATHSIG = 1


class Postgres:
    def __init__(self, cluster: Cluster, scratch: Path, server_lock: int) -> None:
        """`scratch` is an empty folder of ours, with a short path that every user can reach."""
        self.cluster = cluster
        self.scratch = scratch
        self.server_lock = server_lock
        self.as_root = os.geteuid() == 0
        self.sockets = scratch / "socket"
        self._make_server_folder(self.sockets)
        self.programs = server_programs(scratch)
        if self.as_root:
            scratch.chmod(0o711)

    def create(self) -> None:
        """Make the cluster beside its place and move it in, so that it is whole or absent."""
        draft = self.cluster.data.with_suffix(".new")
        shutil.rmtree(draft, ignore_errors=True)
        self._make_server_folder(draft)
        initdb = self._spawn(
            "initdb",
            draft,
            f"--username={ROLE}",
            "--auth-local=trust",
            "--auth-host=reject",
            "--encoding=UTF8",
            "--locale-provider=builtin",
            "--builtin-locale=C.UTF-8",
            "--locale=C.UTF-8",
            "--set=timezone=UTC",
            *(["--no-sync"] if self.cluster.throwaway else []),
            stdout=subprocess.DEVNULL,
        )
        if initdb.wait() != 0:
            raise SetupError("initdb failed.")
        session = self._spawn(
            "postgres",
            draft,
            "--exit_on_error=on",
            "--log_checkpoints=off",
            f"--fsync={not self.cluster.throwaway}",
            "postgres",
            mode=["--single"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
        )
        session.communicate(f"CREATE DATABASE {DATABASE}\n".encode())
        if session.returncode != 0:
            raise SetupError("The register's database could not be created.")
        draft.rename(self.cluster.data)

    def start(self) -> subprocess.Popen[bytes]:
        settings = server_settings(throwaway=self.cluster.throwaway) | {
            "port": str(PORT),
            "unix_socket_directories": str(self.sockets),
            "unix_socket_permissions": "0700",
        }
        options = [f"--{name}={value}" for name, value in settings.items()]
        return self._spawn("postgres", self.cluster.data, *options)

    def _make_server_folder(self, folder: Path) -> None:
        folder.mkdir(mode=0o700)
        if self.as_root:
            account = pwd.getpwuid(server_account())
            os.chown(folder, account.pw_uid, account.pw_gid)

    def _spawn(
        self, program: str, data: Path, *arguments: str, mode: list[str] | None = None, **how: Any
    ) -> subprocess.Popen[bytes]:
        descriptor = os.open(data, os.O_RDONLY | os.O_DIRECTORY)
        how |= as_server()
        if sys.platform == "linux":
            how["preexec_fn"] = _stop_with_parent
            # Handed the open folder, the server needs no way through the folders above it.
            data = Path(f"/proc/self/fd/{descriptor}") if self.as_root else data
        try:
            return subprocess.Popen(
                [self.programs / program, *(mode or []), "-D", data, *arguments],
                cwd=self.scratch,
                env={"PATH": os.defpath, "LC_ALL": "C"},
                pass_fds=[descriptor, self.server_lock],
                **how,
            )
        finally:
            os.close(descriptor)


def _stop_with_parent() -> None:
    """Have Linux ask for a fast shutdown should the keeper itself be killed."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGINT)
