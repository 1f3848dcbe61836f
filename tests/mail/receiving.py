"""A real SMTP server on this machine, and people who get mail through it."""

import re
from datetime import timedelta
from email import message_from_bytes, policy
from urllib.parse import urlsplit

from aiosmtpd.controller import Controller
from django.utils import timezone

from flexreg import models
from tests import builders as build
from tests.jobs.running import run_queue
from tests.portal.visiting import Visitor
from tests.site.processes import free_port

CHOICES = "/account/email/"
ADDRESS = "/account/email/address/"


class Server:
    def __init__(self, **options):
        self.port, self.options, self.received = free_port(), options, []
        self.recipient_answer = self.data_answer = "250 OK"
        self.controller = None

    def start(self):
        self.controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60, **self.options)
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.recipient_answer

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        assert envelope.rcpt_tos == [message["To"]]
        if self.data_answer.startswith("250"):
            message.text = message.get_content().replace("\r\n", "\n")
            self.received.append(message)
        return self.data_answer

    def collect(self):
        """What has come since the last time, once the queue has been run."""
        run_queue()
        received, self.received = self.received, []
        return received


def links_in(message):
    return [urlsplit(link).path for link in re.findall(r"^http\S+$", message.text, re.MULTILINE)]


def wait(clock, **time):
    clock.move_to(timezone.now() + timedelta(**time))


def listener(party, pace="at_once", *, language="en-gb", address="kari@example.no", **options):
    """A member with a confirmed address, who has just made its choice on the page."""
    visitor = Visitor(party, **options)
    visitor.login = models.Login.objects.get(entity=visitor.person)
    models.Mailbox.objects.create(login=visitor.login, address=address)
    saved = visitor.submit(CHOICES, language=language, **{f"party_{party.id}": pace})
    assert saved.status_code == 302
    return visitor


def switch(world, unit=None):
    return build.contract(unit or world.held_unit, world.rival, world.end_user, start=15)
