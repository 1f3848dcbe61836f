"""Registers that another tree's code runs, or whose clock stands still, and calls to them."""

import gzip
import re
import subprocess
from contextlib import closing
from http.client import HTTPConnection
from json import dumps, loads
from urllib.parse import urlencode

import psycopg

from fis.embedded.programs import client_program
from tests.release.checkout import python_of
from tests.site.processes import PATIENCE_SECONDS, Site, finish, free_port, serving

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
FIS_AT_AN_INSTANT = """
import sys, time_machine
from fis.command import main

time_machine.travel(float(sys.argv.pop(1)), tick=False).start()
main()
"""


class Register(Site):
    """Its database stays up until it is closed. `instant` is in seconds since 1970."""

    def __init__(self, folder, tree=None, instant=None):
        super().__init__(folder)
        self.instant = instant
        if tree:
            self.tree, self.interpreter = tree, python_of(tree)
        self.holder = self.database_user()
        self.started.remove(self.holder)

    def close(self):
        """The last user to leave in good order waits for the database to stop."""
        super().close()
        finish(self.holder)

    def start(self, *arguments, **variables):
        if self.instant is None:
            return super().start(*arguments, **variables)
        return self.python("-c", FIS_AT_AN_INSTANT, str(self.instant), *arguments, **variables)

    def must(self, *arguments):
        """The output of a subcommand that has to succeed."""
        run = self.run(*map(str, arguments))
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    @property
    def address(self):
        host = (self.folder / "postgres.address").read_text()
        return psycopg.conninfo.make_conninfo(host=host, port=5432, user="fis", dbname="fis")

    def as_sql(self):
        """The whole database as statements that need no psql."""
        options = ["--no-owner", "--no-privileges", "--rows-per-insert=1000"]
        command = [client_program("pg_dump"), *options, self.address]
        dump = subprocess.run(command, capture_output=True, check=True).stdout.decode()
        return re.sub(r"(?m)^\\(un)?restrict .*\n", "", dump)

    def restore(self, path):
        self.query(gzip.decompress(path.read_bytes()).decode())

    def serve(self, **variables):
        self.port = free_port()
        serving(self, self.port, **variables)

    def call(self, method, path, token=None, body=None, headers=None):
        """A body that is neither text nor bytes goes as JSON."""
        sent = {"Authorization": f"Bearer {token}"} if token else {}
        if body is not None:
            sent["Content-Type"] = "application/json"
            body = body if isinstance(body, str | bytes) else dumps(body)
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)) as server:
            server.request(method, path, body, sent | (headers or {}))
            answer = server.getresponse()
            answer.body = answer.read()
        return answer

    def read(self, path, token):
        answer = self.call("GET", path, token)
        assert answer.status == 200, (path, answer.body)
        return loads(answer.body)

    def ask_for_token(self, bearer=None, **form):
        """None if it is refused."""
        answer = self.call("POST", "/auth/v0/token", bearer, urlencode(form), FORM)
        return loads(answer.body).get("access_token")

    def log_in(self, client_id, secret):
        client = {"client_id": client_id, "client_secret": secret}
        return self.ask_for_token(grant_type="client_credentials", **client)

    def assume(self, token, party_id):
        return self.ask_for_token(
            token,
            grant_type="urn:ietf:params:oauth:grant-type:token-exchange",
            actor_token=token,
            actor_token_type="urn:ietf:params:oauth:token-type:jwt",
            scope=f"assume:party:{party_id}",
        )
