"""A made-up register that is kept between runs, and a server on it."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from threading import Event, Thread

import psutil

from tests.site.processes import CHECKOUT, Site, eventually, free_port, get

SETTINGS = {"DJANGO_SETTINGS_MODULE": "tests.bench.settings"}
MEGABYTE = 1024 * 1024


class Register(Site):
    def command(self, *arguments, **variables):
        """Like `start`, but it writes to our own output, and may take as long as it needs."""
        environment = os.environ | SETTINGS | {"FIS_DATA_DIR": str(self.folder)} | variables
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, cwd=CHECKOUT, env=environment, stdout=subprocess.PIPE)
        self.started.append(process)
        return process

    def measured(self, *arguments):
        """The seconds and the most megabytes that a subcommand takes."""
        started = time.perf_counter()
        process = self.command("manage.py", *arguments, "--verbosity=0")
        with peak_memory(lambda: [psutil.Process(process.pid)]) as peak:
            process.communicate()
        assert process.returncode == 0, arguments
        return time.perf_counter() - started, peak[0]

    def fill(self, units):
        self.units = units
        self.measured("migrate")
        self.database_user()
        if not self.query("SELECT id FROM party LIMIT 1"):
            seconds, megabytes = self.measured("demo", f"--units={units}")
            print(f"`fis demo --units {units}`: {seconds:.0f} s, {megabytes:.0f} MB\n")

    def serve(self):
        self.facts = json.loads(self.command("-m", "tests.bench.subjects").communicate()[0])
        self.port = free_port()
        self.server = self.command(
            "manage.py", "serve", f"--port={self.port}", "--settings=tests.bench.settings"
        )
        assert eventually(self._is_up)

    def _is_up(self):
        with suppress(OSError):
            return get(self.port, "/healthz").status == 200

    def workers(self):
        children = psutil.Process(self.server.pid).children()
        return [child for child in children if "serve" in child.cmdline()]


class Visitor:
    """One connection, as a party or as nobody."""

    def __init__(self, register, party=None):
        self.connection = HTTPConnection("127.0.0.1", register.port, timeout=3600)
        self.headers = {"Content-Type": "application/json"}
        if party:
            self.headers["Authorization"] = f"Bearer {party['token']}"
            self.headers["Cookie"] = f"sessionid={party['session']}"

    def open(self, path, body=None, method=None, **headers):
        content = json.dumps(body).encode() if isinstance(body, dict) else body
        method = method or ("GET" if body is None else "POST")
        self.connection.request(method, path, content, self.headers | headers)
        return self.connection.getresponse()

    def call(self, path, body=None, method=None, **headers):
        """The milliseconds that a request takes, and its answer. It must succeed."""
        started = time.perf_counter()
        response = self.open(path, body, method, **headers)
        content = response.read()
        taken = (time.perf_counter() - started) * 1000
        assert response.status < 300, (path, response.status, content[:300])
        return taken, content


@contextmanager
def peak_memory(processes):
    """Yields a list, whose one item is the most megabytes that any of the processes has held."""
    peak, done = [0], Event()

    def watch():
        while not done.wait(0.2):
            with suppress(psutil.Error):
                peak[0] = max(
                    [peak[0], *(each.memory_info().rss / MEGABYTE for each in processes())]
                )

    watcher = Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()
