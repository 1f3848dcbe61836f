"""Fixtures for the tests of webhooks. None of them can reach beyond the test's own receivers."""

import socket
from contextlib import ExitStack

import pytest

from tests.calling import Caller
from tests.jobs.receiver import Receiver


class Network:
    """A stubbed resolver, and sockets that connect only to the test's own receivers."""

    def __init__(self):
        # Each name has an address, or a function that gives one.
        self.names = {"localhost": "127.0.0.1"}
        # The receiver's port that stands in for each address and port.
        self.routes = {}
        self.dialled = []


@pytest.fixture(autouse=True)
def network(monkeypatch, settings):
    stub, look_up, connect = Network(), socket.getaddrinfo, socket.socket.connect
    settings.FIS_WEBHOOK_NETWORKS = ["127.0.0.1"]

    def resolve(host, port, *details, **more):
        found = stub.names.get(host, host)
        address = found() if callable(found) else found
        return look_up(address, port, type=socket.SOCK_STREAM, flags=socket.AI_NUMERICHOST)

    def dial(sock, address):
        stub.dialled.append(address[:2])
        if address[:2] not in stub.routes:
            raise ConnectionRefusedError
        connect(sock, ("127.0.0.1", stub.routes[address[:2]]))

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    monkeypatch.setattr(socket.socket, "connect", dial)
    return stub


@pytest.fixture
def listen(network):
    """Starts a receiver."""
    with ExitStack() as started:

        def start(*answer, **options):
            receiver = started.enter_context(Receiver(*answer, **options))
            network.routes["127.0.0.1", receiver.port] = receiver.port
            return receiver

        yield start


@pytest.fixture
def receiver(listen):
    return listen()


@pytest.fixture
def provider(world):
    return Caller(world.provider)
