"""The settings, and a mail server that is protected, down or unwilling."""

import socket
import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from threading import BoundedSemaphore

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.utils import timezone
from procrastinate.contrib.django import app
from procrastinate.jobs import Job

from fis import mail_settings
from fis.errors import SetupError
from flexreg.access import SYSTEM
from flexreg.actions import logins
from flexreg.actions.mail import post
from flexreg.actions.mail.smtp import NotNow, Refused
from flexreg.jobs import mail as tasks
from tests import builders as build
from tests import market_builders as market
from tests.jobs.running import queued, run_queue
from tests.mail.receiving import listener, switch, wait


@pytest.mark.parametrize(
    ("url", "sender", "words"),
    [
        ("smtp://mail.example", "", "needs both"),
        ("", "fis@example.org", "needs both"),
        ("https://fis:hunter2@mail.example", "fis@example.org", "must be like"),
        ("smtps://fis:hunter2/x@mail.example", "fis@example.org", "Percent-encode"),
        ("smtps://fis:hunter2@mail.example:99999", "fis@example.org", "must be like"),
        ("smtps://fis:hunter2@mail..example", "fis@example.org", "must be like"),
        ("smtps://fis@mail.example", "fis@example.org", "a user and a password"),
        ("smtp://fis:hunter2@mail.example", "fis@example.org", "in clear"),
        ("smtp://mail.example?timeout=0", "fis@example.org", "one option"),
        ("smtp://mail.example", "Register", "FIS_EMAIL_FROM is"),
        ("smtp://mail.example", "a@example.org\nBcc: b@example.org", "FIS_EMAIL_FROM is"),
    ],
)
def test_a_bad_setting_is_explained_without_its_password(monkeypatch, url, sender, words):
    monkeypatch.setenv("FIS_EMAIL_URL", url)
    monkeypatch.setenv("FIS_EMAIL_FROM", sender)
    with pytest.raises(SetupError, match=words) as refusal:
        mail_settings.read()
    assert "hunter2" not in str(refusal.value)


@pytest.fixture
def certificate(tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    years = [datetime(year, 1, 1, tzinfo=UTC) for year in (2000, 2999)]
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *years)
    host = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    signed = builder.add_extension(host, critical=False).sign(key, hashes.SHA256())
    pem, path = serialization.Encoding.PEM, tmp_path / "server.pem"
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(signed.public_bytes(pem) + secret)
    return path


def invitation():
    """A task that is ready to run, as often as the test likes."""
    app.perform_import_paths()
    logins.invite_by_mail(SYSTEM, build.person().id, "ola", "ola@example.no")
    arguments = queued(post.TASK).get().args
    return lambda: app.tasks[post.TASK](**arguments)


def next_try(error, age=timedelta(0)):
    sent = {"queued_at": (timezone.now() - age).isoformat()}
    job = Job(queue="", lock=None, queueing_lock=None, task_name=post.TASK, task_kwargs=sent)
    return app.tasks[post.TASK].get_retry_exception(exception=error, job=job)


@pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")
@pytest.mark.parametrize("scheme", ["smtps", "smtp+tls"])
def test_a_password_goes_only_to_a_server_that_proves_itself(
    serve, certificate, monkeypatch, scheme
):
    context, given = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    context.load_cert_chain(certificate)

    def admit(server, session, envelope, mechanism, credentials):
        given.append(tuple(credentials))
        return AuthResult(success=True)

    tls = {"ssl_context" if scheme == "smtps" else "tls_context": context}
    server = serve(f"{scheme}://fis:p%40ss@", authenticator=admit, auth_require_tls=False, **tls)
    send = invitation()
    with pytest.raises(NotNow, match="CERTIFICATE_VERIFY_FAILED"):
        send()
    assert given == []
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    send()
    assert (given, len(server.received)) == ([(b"fis", b"p@ss")], 1)


def test_starttls_is_never_given_up(serve):
    server = serve("smtp+tls://")
    with pytest.raises(NotNow, match="STARTTLS"):
        invitation()()
    assert server.received == []


def test_a_message_waits_for_a_server_that_is_down_and_keeps_its_id(smtp):
    send = invitation()
    smtp.stop()
    with pytest.raises(NotNow, match="cannot be used") as failure:
        send()
    assert next_try(failure.value, timedelta(hours=71))
    assert not next_try(failure.value, timedelta(hours=72))
    smtp.start()
    send()
    send()
    first, second = smtp.received
    assert first["Message-ID"].endswith("@fis.example>")
    assert first["Message-ID"] == second["Message-ID"]


def test_a_silent_server_is_given_up_for_now(smtp, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.FIS_EMAIL = settings.FIS_EMAIL | {"port": silent.getsockname()[1], "timeout": 0.1}
        with pytest.raises(NotNow, match="timed out"):
            invitation()()


def test_mail_that_hangs_takes_only_its_share_of_the_threads(smtp, monkeypatch):
    monkeypatch.setattr(tasks, "_places", BoundedSemaphore(1))
    send = invitation()

    def meanwhile(*message, **options):
        with pytest.raises(tasks.NoPlace) as turned_away:
            send()
        assert next_try(turned_away.value, tasks.PATIENCE)
        raise NotNow

    with monkeypatch.context() as patch:
        patch.setattr(post.smtp, "hand_over", meanwhile)
        with pytest.raises(NotNow):
            send()
    send()
    assert len(smtp.received) == 1


def test_a_worker_without_the_settings_leaves_news_for_one_that_has_them(
    world, smtp, settings, clock
):
    assert world.held_unit
    listener(world.provider)
    switch(world)
    wait(clock, minutes=1)
    server, settings.FIS_EMAIL = settings.FIS_EMAIL, None
    run_queue("gather_mail")
    with pytest.raises(NotNow, match="no FIS_EMAIL_URL"):
        app.tasks[post.TASK](**queued(post.TASK).get().args)
    settings.FIS_EMAIL = server
    assert len(smtp.collect()) == 1


@pytest.mark.parametrize("step", ["recipient_answer", "data_answer"])
@pytest.mark.parametrize(("answer", "kind"), [("451 Later", NotNow), ("550 Never", Refused)])
def test_only_a_permanent_refusal_ends_the_tries(smtp, step, answer, kind):
    setattr(smtp, step, answer)
    with pytest.raises(kind, match=answer) as failure:
        invitation()()
    assert bool(next_try(failure.value)) is (kind is NotNow)


def test_news_does_not_pile_up_behind_a_message_that_waits(world, smtp, clock):
    assert world.held_unit
    listener(world.provider)
    for happening in (
        lambda: switch(world),
        lambda: market.unit_suspension(world.held_unit, world.operator),
        lambda: build.edit(world.held_unit, grid_validation_status="validation_failed"),
    ):
        happening()
        wait(clock, hours=1)
        run_queue("gather_mail")
    subjects = [each["Subject"].partition(": ")[2] for each in smtp.collect() + smtp.collect()]
    assert subjects == ["Units that you lose (1)", "Suspensions (1) · Decisions (1)"]
