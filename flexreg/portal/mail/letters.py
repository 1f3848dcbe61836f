"""The messages about a login. None gives the username, which may be a national id."""

from collections.abc import Callable

from django.conf import settings
from django.utils.translation import gettext as _

from flexreg.actions import mail
from flexreg.actions.logins import LINK_FOLDER
from flexreg.actions.mail import Link, Message, addresses, links
from flexreg.actions.mail.post import CHOICES_PAGE
from flexreg.models import Mailbox

Worded = Callable[[Mailbox, str], Message]


def _with_token(purpose: links.Purpose) -> Callable[[Worded], Worded]:
    """Nothing is sent if the link has been ended while its message waited."""

    def declare(worded: Worded) -> Worded:
        @mail.kind(purpose.name)
        def unless_ended(mailbox: Mailbox, state: str) -> Message | None:
            is_ended = state != purpose.state(mailbox)
            return None if is_ended else worded(mailbox, purpose.token(mailbox))

        return worded

    return declare


def _hello(mailbox: Mailbox) -> str:
    return _("Hello %(name)s,") % {"name": mailbox.login.entity.name}


def _password_link(mailbox: Mailbox, token: str, text: str) -> Link:
    return Link(f"/{LINK_FOLDER}/{mailbox.login_id}/{token}/", text)


@_with_token(links.INVITATION)
def invitation(mailbox: Mailbox, token: str) -> Message:
    action = _("See your username and choose a password here, within three days:")
    return Message(
        _("Your login to the flexibility register"),
        [
            _hello(mailbox),
            _("The operator of the flexibility register invites you to sign in."),
            _password_link(mailbox, token, action),
            _("The link works once. If you did not expect it, you need do nothing."),
        ],
    )


@_with_token(links.RESET)
def reset(mailbox: Mailbox, token: str) -> Message:
    action = _("See your username and choose a password here, within an hour:")
    return Message(
        _("A new password for the flexibility register"),
        [
            _hello(mailbox),
            _("Someone has asked for a new password for your login."),
            _password_link(mailbox, token, action),
            _("If it was not you, you need do nothing. Your password still works."),
        ],
    )


@_with_token(links.CONFIRMATION)
def confirmation(mailbox: Mailbox, token: str) -> Message:
    """It has no name in it, since the address may be a stranger's."""
    return Message(
        _("Confirm your e-mail address"),
        [
            _("Someone has asked the flexibility register to send its e-mail to this address."),
            Link(
                f"{CHOICES_PAGE}confirm/{token}/",
                _("If it was you, sign in and confirm it here, within a day:"),
            ),
            _("If it was not you, you need do nothing."),
        ],
    )


@mail.kind(addresses.FAREWELL)
def farewell(mailbox: Mailbox) -> Message:
    return Message(
        _("The flexibility register no longer uses this address"),
        [
            _hello(mailbox),
            _("Your e-mail address has been changed or removed, or your login has been reset."),
            Link(
                settings.LOGIN_URL,
                _("If you did not ask for that, tell the operator of this register at once:"),
            ),
        ],
    )
