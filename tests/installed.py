"""What becomes of a test that needs a program which is not installed."""

import os

import pytest


def require(found, what):
    """Skip the test, except with `REQUIRE_PROGRAMS` set, as in CI, where it fails."""
    if not found:
        stop = pytest.fail if os.environ.get("REQUIRE_PROGRAMS") else pytest.skip
        stop(f"this needs {what}")
