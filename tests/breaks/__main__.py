"""Break each policy and rule in turn, and fail unless a test that proves its key goes red."""

import argparse
import sys
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial

import pytest

from tests.breaks.trial import Trial


def chosen_breaks(patterns, config):
    # Not at the top: pytest must load its plugins and set Django up first.
    from pytest_django.plugin import blocking_manager_key

    from tests.breaks.catalogue import every_break

    @contextmanager
    def with_database(made):
        with config.stash[blocking_manager_key].unblock(), made():
            yield

    return [
        replace(each, made=partial(with_database, each.made))
        for each in every_break()
        if any(fnmatchcase(each.key, pattern) for pattern in patterns)
    ]


parser = argparse.ArgumentParser(prog="python -m tests.breaks", description=__doc__)
parser.add_argument("keys", nargs="*", default=["*"], help="keys or patterns, such as 'CUSP-*'")
parser.add_argument("-v", "--verbose", action="store_true", help="say which test caught what")
arguments = parser.parse_args()

options = ["-m", "proves", "--tb=native", "-v" if arguments.verbose else "-q"]
sys.exit(pytest.main(options, [Trial(partial(chosen_breaks, arguments.keys))]))
