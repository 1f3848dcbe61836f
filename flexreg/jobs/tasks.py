"""Imports every module that declares a task or a kind of job."""

from flexreg.exchange import uploads
from flexreg.jobs import clearing, long, mail, webhooks

__all__ = ["clearing", "long", "mail", "uploads", "webhooks"]
