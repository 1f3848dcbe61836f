"""Starts real processes on a data folder of a test's own, and sees that they end."""

import contextlib
import os
import socket
import subprocess
import sys
import time
from http.client import HTTPConnection
from pathlib import Path
from threading import Thread

import psutil
import psycopg

CHECKOUT = Path(__file__).parents[2]
PATIENCE_SECONDS = 120

DATABASE_USER = """
import sys
from pathlib import Path
from fis.embedded.cluster import Cluster
from fis.embedded.membership import join

print(join(Cluster(Path(sys.argv[1]))), flush=True)
sys.stdin.read()
"""


class Site:
    tree = CHECKOUT
    interpreter = sys.executable

    def __init__(self, folder):
        self.folder = folder
        self.started = []

    def python(self, *arguments, **variables):
        inherited = {name: value for name, value in os.environ.items() if "FIS_" not in name}
        process = subprocess.Popen(
            [self.interpreter, *arguments],
            cwd=self.tree,
            env=inherited | {"FIS_DATA_DIR": str(self.folder)} | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.started.append(process)
        return process

    def start(self, *arguments, **variables):
        return self.python("manage.py", *arguments, **variables)

    def run(self, *arguments, **variables):
        return finish(self.start(*arguments, **variables))

    def database_user(self, **variables):
        """A process that uses the embedded database until its input is closed."""
        user = self.python("-c", DATABASE_USER, str(self.folder), **variables)
        assert user.stdout.readline(), user.stderr.read()
        return user

    def query(self, sql):
        host = (self.folder / "postgres.address").read_text()
        with psycopg.connect(host=host, port=5432, user="fis", dbname="fis") as connection:
            connection.autocommit = True
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def postmaster(self):
        return int((self.folder / "postgres/postmaster.pid").read_text().split()[0])

    def close(self):
        for process in self.started:
            process.terminate()
        for process in self.started:
            with process:
                process.wait(PATIENCE_SECONDS)


def finish(process):
    output, errors = process.communicate(timeout=PATIENCE_SECONDS)
    return subprocess.CompletedProcess(process.args, process.returncode, output, errors)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def is_running(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def get(port, path, **headers):
    with contextlib.closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)) as server:
        server.request("GET", path, headers=headers)
        response = server.getresponse()
        response.body = response.read()
        return response


def serving(site, port, *flags, **variables):
    """A server that is ready. Its log is read away, or it would stop when the pipe is full."""
    server = site.start("serve", f"--port={port}", "--workers=1", *flags, **variables)
    assert server.stdout.readline().startswith("FIS is serving"), finish(server).stderr
    Thread(target=server.stderr.read, daemon=True).start()
    return server
