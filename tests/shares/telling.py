"""Reading a busy answer, and the lines of this process."""

from flexreg.shares import stays
from tests.site.processes import eventually


def busy_status(response):
    """The status of an answer that must say, in a header and in words, to try again."""
    assert int(response["Retry-After"]) > 0
    assert b"Try again" in response.content
    return response.status_code


def await_threads(count):
    assert eventually(lambda: stays._everyone.threads == count)
