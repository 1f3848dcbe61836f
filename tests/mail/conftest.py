"""A register that sends its mail to a server of the test's own."""

import pytest

from fis import mail_settings
from flexreg.actions import throttle
from tests.mail.receiving import Server


@pytest.fixture
def serve(db, clock, settings, monkeypatch):
    monkeypatch.setattr(throttle, "sleep", lambda seconds: None)
    settings.FIS_PUBLIC_URL = "https://fis.example"
    servers = []

    def start(start_of_url="smtp://", **options):
        servers.append(server := Server(**options))
        server.start()
        monkeypatch.setenv("FIS_EMAIL_URL", f"{start_of_url}127.0.0.1:{server.port}")
        monkeypatch.setenv("FIS_EMAIL_FROM", "Fleksregisteret på Ås <fis@fis.example>")
        settings.FIS_EMAIL = mail_settings.read()
        return server

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def smtp(serve):
    return serve()
