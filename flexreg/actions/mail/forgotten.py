"""A forgotten password. Whoever asks learns nothing about who has a login."""

from contextlib import suppress

from flexreg.actions import queue, throttle
from flexreg.actions.mail import addresses, links
from flexreg.actions.transactions import together
from flexreg.models import Login, Mailbox
from flexreg.refusals import Refusal

TASK = "mail_resets"


def ask(source: str, name: str) -> None:
    """For a username or an address. It runs the same queries whether or not anyone has it."""
    addresses.require_mail()
    address = name.lower()
    with suppress(Refusal):
        address = addresses.as_stored(name)
    named = Login.objects.filter(username=name).values_list("id", flat=True)
    reached = Mailbox.objects.filter(address=address).values_list("login_id", flat=True)
    with together():
        throttle.spend(f"forgot {source}")
        # Not the name itself, which may be a national id, or a password in the wrong box.
        queue.defer(TASK, login_ids=list(named.union(reached)))


def send_resets(login_ids: list[int]) -> None:
    """Only the register's operator gives a password to someone who has none."""
    mailboxes = Mailbox.objects.filter(login_id__in=login_ids, login__is_active=True)
    for mailbox in mailboxes.exclude(address="").select_related("login"):
        if mailbox.login.has_usable_password():
            with suppress(Refusal), together():
                throttle.spend(f"reset {mailbox.login_id}")
                addresses.send_link(links.RESET, mailbox, mailbox.address)
