"""A person's address: asking for one, confirming it and giving it up.

A confirmed address can reset the password, so every change of it ends the links that are out.
"""

import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils import translation
from django.utils.translation import gettext as _

from flexreg.actions import throttle
from flexreg.actions.mail import links
from flexreg.actions.mail.post import Envelope, is_on, post
from flexreg.actions.transactions import together
from flexreg.models import Login, Mailbox
from flexreg.refusals import CONFLICT, FORBIDDEN, Refusal

FAREWELL = "address_dropped"
LONGEST_ADDRESS = 254


def require_mail() -> None:
    if not is_on():
        raise Refusal(_("This register sends no e-mail."), status=FORBIDDEN)


def mailbox_of(login: Login) -> Mailbox:
    """An unsaved one, for a person who has none."""
    mailbox = Mailbox.objects.filter(login=login).first() or Mailbox()
    mailbox.login = login
    return mailbox


def locked(login: Login) -> Mailbox:
    """For a caller that has checked a session, a link or a password against this very `login`."""
    unchanged = Login.objects.filter(id=login.id, password=login.password)
    if not unchanged.select_for_update(no_key=True).first():
        raise Refusal(_("This login has just been changed. Start again."), status=CONFLICT)
    return mailbox_of(login)


def as_stored(address: str) -> str:
    """In lower case and in ASCII, which every mail server takes."""
    name, _at, domain = address.strip().lower().rpartition("@")
    try:
        stored = f"{name}@{domain.encode('idna').decode()}"
        validate_email(stored)
    except (UnicodeError, ValidationError):
        stored = ""
    is_plain = re.fullmatch(r"[a-z0-9._+'&-]+@[a-z0-9.-]+", stored)
    if not is_plain or len(stored) > LONGEST_ADDRESS:
        raise Refusal(_("Give one e-mail address, such as kari@example.no."), field="address")
    return stored


def ask_to_confirm(login: Login, address: str) -> str:
    """Mail a link to an address, and give it as stored. The present one holds meanwhile."""
    require_mail()
    address = as_stored(address)
    with together():
        mailbox = locked(login)
        if address == mailbox.address:
            raise Refusal(_("This is your address already."), field="address")
        throttle.spend(f"address {login.id}")
        mailbox.language = mailbox.language or translation.get_language()
        change(mailbox, mailbox.address, unconfirmed=address)
        send_link(links.CONFIRMATION, mailbox, address)
    return address


def confirm(login: Login, token: str) -> None:
    """Only the signed-in person can, or a mistyped address would let a stranger in."""
    with together():
        mailbox = locked(login)
        if not links.CONFIRMATION.accepts(mailbox, token):
            raise Refusal(_("This link does not work"), status=CONFLICT)
        change(mailbox, mailbox.unconfirmed)


def give_up(login: Login) -> None:
    with together():
        change(locked(login), "")


def change(mailbox: Mailbox, address: str, *, unconfirmed: str = "") -> None:
    """Store both, end every link that is out, and tell an address that is no longer used."""
    if mailbox.address not in ("", address):
        post(Envelope(FAREWELL, mailbox.login_id, {}, to=mailbox.address))
    mailbox.address, mailbox.unconfirmed = address, unconfirmed
    mailbox.generation += 1
    mailbox.save()


def send_link(purpose: links.Purpose, mailbox: Mailbox, to: str) -> None:
    post(Envelope(purpose.name, mailbox.login_id, {"state": purpose.state(mailbox)}, to=to))
