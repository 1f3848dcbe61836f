"""Handing one message to the SMTP server."""

import smtplib
import ssl
from contextlib import closing, suppress
from datetime import datetime
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from typing import Any

from django.conf import settings
from django.db import connection


class NotNow(Exception):
    """The server is down or busy, or does not accept our settings. That may be mended."""


class Refused(Exception):
    """The server will never take this message."""


def hand_over(to: str, subject: str, body: str, *, key: str, date: datetime) -> None:
    """The same `key` gives the same Message-ID, by which a mailbox drops a second copy."""
    server = settings.FIS_EMAIL
    if server is None:
        raise NotNow("This worker has no FIS_EMAIL_URL.")
    domain = server["sender"].partition("@")[2]
    message = EmailMessage(SMTP)
    message["From"] = Address(server["sender_name"], *server["sender"].split("@"))
    message["To"] = to
    message["Subject"] = subject
    message["Date"] = date
    message["Message-ID"] = f"<{key}@{domain}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(body, cte="quoted-printable")
    if not connection.in_atomic_block:
        # Many threads may wait here at once.
        connection.close()
    try:
        _send(server, domain, to, message)
    except smtplib.SMTPRecipientsRefused as error:
        raise _answered(*error.recipients[to]) from None
    except smtplib.SMTPDataError as error:
        raise _answered(error.smtp_code, error.smtp_error) from None
    except OSError as error:
        raise NotNow(f"The mail server at {server['host']} cannot be used: {error}") from None


def _send(server: dict[str, Any], domain: str, to: str, message: EmailMessage) -> None:
    place = {name: server[name] for name in ("host", "port", "timeout")}
    session: smtplib.SMTP
    if server["scheme"] == "smtps":
        session = smtplib.SMTP_SSL(
            **place, local_hostname=domain, context=ssl.create_default_context()
        )
    else:
        session = smtplib.SMTP(**place, local_hostname=domain)
    with closing(session):
        if server["scheme"] == "smtp+tls":
            session.starttls(context=ssl.create_default_context())
        if server["user"]:
            session.login(server["user"], server["password"])
        session.send_message(message, server["sender"], [to])
        # The message is taken, so a failure here must not send it again.
        with suppress(OSError):
            session.quit()


def _answered(code: int, text: bytes | str) -> Exception:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return (Refused if code >= 500 else NotNow)(f"The mail server answered {code} {words}")
