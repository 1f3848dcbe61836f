"""Imports every module that declares a task or a kind of job."""

from flexreg.exchange import uploads
from flexreg.jobs import clearing, long, mail, webhooks
from flexreg.portal.mail import letters, news
from flexreg.portal.saving import later

__all__ = ["clearing", "later", "letters", "long", "mail", "news", "uploads", "webhooks"]
