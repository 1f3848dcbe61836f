"""A data folder with the code of one commit, a server on it, and a client of that server."""

import json
import os
import subprocess
import time
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from threading import Event, Thread

import psutil

from tests.release.checkout import python_of
from tests.site.processes import DATABASE_USER, Site, eventually, free_port, get

MEGABYTE = 1024 * 1024


class WrongAnswer(Exception):
    """A request failed, or the two commits answered it differently."""


class Register(Site):
    def __init__(self, tree, folder):
        super().__init__(folder)
        self.tree = tree

    def python(self, *arguments):
        """The tree's own Python. Its errors go to ours, and it may take as long as it needs."""
        inherited = {name: value for name, value in os.environ.items() if "FIS_" not in name}
        variables = {
            "FIS_DATA_DIR": str(self.folder),
            "DJANGO_SETTINGS_MODULE": "fis.settings",
            "PYTHONPATH": str(self.tree),
            "PYTHONHASHSEED": "0",
            # A slow answer is to be timed, not cut off.
            "FIS_STATEMENT_TIMEOUT": "0",
        }
        process = subprocess.Popen(
            [python_of(self.tree), *map(str, arguments)],
            cwd=self.tree,
            env=inherited | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.started.append(process)
        return process

    def output(self, *arguments):
        process = self.python(*arguments)
        printed, _errors = process.communicate()
        assert process.returncode == 0, arguments
        return printed

    def measured(self, *arguments):
        """The seconds and the most megabytes that a subcommand of `fis` takes."""
        started = time.perf_counter()
        process = self.start(*arguments, "--verbosity=0")
        with peak_memory(lambda: [psutil.Process(process.pid)]) as peak:
            process.communicate()
        assert process.returncode == 0, arguments
        return time.perf_counter() - started, peak[0]

    def start_database(self):
        """It runs until `close`, and has stopped when that returns."""
        assert self.python("-c", DATABASE_USER, self.folder).stdout.readline()

    def close(self):
        for process in reversed(self.started):
            if DATABASE_USER not in process.args:
                process.terminate()
            with process:
                process.stdin.close()
        self.started.clear()

    def serve(self, *options):
        self.port = free_port()
        self.server = self.start(
            "serve", f"--port={self.port}", "--settings=tests.bench.settings", *options
        )
        assert eventually(self._is_up)

    def _is_up(self):
        with suppress(OSError):
            return get(self.port, "/healthz").status == 200

    def workers(self):
        children = psutil.Process(self.server.pid).children()
        return [child for child in children if "serve" in child.cmdline()]


class Visitor:
    """One connection, on which any party may call."""

    def __init__(self, register):
        self.connection = HTTPConnection("127.0.0.1", register.port, timeout=3600)

    def close(self):
        self.connection.close()

    def open(self, party, path, body=None, method=None):
        headers = {"Content-Type": "application/json"}
        if path.startswith("/api/"):
            headers["Authorization"] = f"Bearer {party['token']}"
        else:
            headers["Cookie"] = f"sessionid={party['session']}"
        content = json.dumps(body).encode() if isinstance(body, dict) else body
        method = method or ("GET" if body is None else "POST")
        self.connection.request(method, path, content, headers)
        return self.connection.getresponse()

    def call(self, party, path, body=None, method=None):
        """The milliseconds that a request takes, and its answer. It must succeed."""
        started = time.perf_counter()
        response = self.open(party, path, body, method)
        content = response.read()
        taken = (time.perf_counter() - started) * 1000
        if response.status >= 300:
            raise WrongAnswer(f"party {party['id']}, {path}: {response.status} {content[:300]}")
        return taken, content


@contextmanager
def peak_memory(processes):
    """Yields a list, whose one item is the most megabytes that any of the processes has held."""
    peak, done = [0], Event()

    def watch():
        while True:
            with suppress(psutil.Error):
                peak[0] = max(
                    [peak[0], *(each.memory_info().rss / MEGABYTE for each in processes())]
                )
            if done.wait(0.2):
                return

    watcher = Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()
