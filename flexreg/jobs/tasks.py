"""Imports every module that declares a task or a kind of job."""

from flexreg.exchange import uploads
from flexreg.jobs import clearing, long

__all__ = ["clearing", "long", "uploads"]
