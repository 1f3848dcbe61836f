"""The tokens in mailed links. None is stored: each is made when its message is sent."""

import re
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from flexreg.models import Mailbox


@dataclass(frozen=True)
class Purpose:
    name: str
    life: timedelta

    def state(self, mailbox: Mailbox) -> str:
        """Changes when the links for this purpose must stop working. It opens nothing itself."""
        login = mailbox.login
        return self._digest("state", login.id, login.password, mailbox.generation)

    def token(self, mailbox: Mailbox) -> str:
        return self._token(mailbox, int(timezone.now().timestamp()))

    def accepts(self, mailbox: Mailbox, token: str) -> bool:
        parts = re.fullmatch("([0-9a-f]{1,12})-[0-9a-f]+", token)
        made = int(parts[1], 16) if parts else 0
        is_fresh = timezone.now().timestamp() - made <= self.life.total_seconds()
        return is_fresh and constant_time_compare(token, self._token(mailbox, made))

    def _token(self, mailbox: Mailbox, made: int) -> str:
        return f"{made:x}-{self._digest('token', self.state(mailbox), made)}"

    def _digest(self, *values: object) -> str:
        salt = f"{__name__} {self.name}"
        return salted_hmac(salt, repr(values), algorithm="sha256").hexdigest()[:32]


INVITATION = Purpose("invitation", timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT))
RESET = Purpose("reset", timedelta(hours=1))
CONFIRMATION = Purpose("confirmation", timedelta(days=1))
