"""Clients that write without pause, and remember what they were told."""

from contextlib import contextmanager
from itertools import count
from threading import Event, Thread

import requests

from tests.site.calling import add_resource
from tests.site.processes import eventually

_serial = count()


class Writers:
    def __init__(self):
        self.acknowledged, self.failures = set(), []
        self.done = Event()

    def write(self, port, token):
        while not self.done.is_set():
            name = f"Write {next(_serial)}"
            try:
                response = add_resource(port, token, name)
            except requests.RequestException as error:
                self.failures.append(error)
            else:
                if response.status_code == 201:
                    self.acknowledged.add(name)
                    continue
                self.failures.append(response)
            self.done.wait(0.1)

    def wait_for(self, more):
        goal = len(self.acknowledged) + more
        assert eventually(lambda: len(self.acknowledged) >= goal), self.failures[-1:]


@contextmanager
def writing(port, token, clients=4):
    writers = Writers()
    threads = [Thread(target=writers.write, args=[port, token]) for _client in range(clients)]
    for thread in threads:
        thread.start()
    try:
        yield writers
    finally:
        writers.done.set()
        for thread in threads:
            thread.join()
