"""A server of the system's own PostgreSQL, in a folder of the test's."""

import os
import shutil
import subprocess
from pathlib import Path

from tests.installed import require


class SystemPostgres:
    def __init__(self, folder):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
        require(found, "Debian's package postgresql")
        self.programs, self.folder = found[-1], folder
        self.user = "nobody" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(folder, self.user)
        self.url = f"postgresql://fis@:5432/postgres?host={folder}"
        self.run("initdb", "--username=fis", "--auth=trust", "--encoding=UTF8", "--no-sync")

    def run(self, program, *arguments):
        command = [self.programs / program, f"--pgdata={self.folder}/data", *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=True, capture_output=True)

    def start(self):
        options = f"-c listen_addresses= -k {self.folder}"
        self.run("pg_ctl", f"--options={options}", f"--log={self.folder}/log", "start")

    def crash(self):
        self.run("pg_ctl", "--mode=immediate", "stop")
