"""A pytest plugin that makes each break in turn, and runs the tests that claim to prove its key."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from time import perf_counter

import pytest
from _pytest.runner import runtestprotocol


@dataclass(frozen=True)
class Break:
    key: str
    what: str
    # The key is broken inside this context.
    made: Callable[[], AbstractContextManager]

    def __str__(self):
        return f"{self.key} {self.what}"


class Trial:
    """Takes the place of pytest's own loop. It gets the breaks once the tests are collected."""

    def __init__(self, find_breaks):
        self.find_breaks = find_breaks
        self.seconds = {}
        self.red_anyway = {}
        # For each break and test that have met: why the test went red, or None.
        self.verdicts = {}

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Interrupted("some tests could not be collected")
        self.session = session
        self.terminal = session.config.pluginmanager.get_plugin("terminalreporter")
        breaks = defaultdict(list)
        for each in self.find_breaks(session.config):
            breaks[each.key].append(each)
        if not breaks:
            raise pytest.UsageError("There is nothing to break.")

        tests = [test for test in session.items if _keys_of(test) & breaks.keys()]
        tests = sorted(filter(self._passes_unbroken, tests), key=self.seconds.get)
        survivors, idle = [], []
        for key, its_breaks in breaks.items():
            proofs = [test for test in tests if key in _keys_of(test)]
            survivors += [each for each in its_breaks if not self._is_caught(each, proofs)]
            unmoved = (test for test in proofs if not self._depends(test, its_breaks))
            idle += [f"{key} on {test.nodeid}" for test in unmoved]
        # Again, since a test that cannot run twice would have caught every break.
        for test in tests:
            self._passes_unbroken(test)

        red = [f"{test.nodeid}: {why}" for test, why in self.red_anyway.items()]
        self._list("Not green with nothing broken", red)
        self._list("Marks that no break of their key turns red", idle)
        self._list("Survivors", survivors)
        tried = sum(map(len, breaks.values()))
        self.terminal.line(f"{tried} breaks of {len(breaks)} keys, {len(survivors)} survived")
        session.testsfailed = len(red) + len(idle) + len(survivors)
        return True

    def _run(self, test):
        # With the session as the next item, only its fixtures stay: the database is made once.
        return runtestprotocol(test, log=False, nextitem=self.session)

    def _passes_unbroken(self, test):
        start = perf_counter()
        for report in self._run(test):
            if not report.passed:
                self.red_anyway[test] = _reason(report)
        self.seconds[test] = perf_counter() - start
        return test not in self.red_anyway

    def _catches(self, test, broken):
        if (broken, test) not in self.verdicts:
            with broken.made():
                failures = [_reason(report) for report in self._run(test) if report.failed]
            self.verdicts[broken, test] = failures[0] if failures else None
            if failures and self.session.config.option.verbose > 0:
                self.terminal.line(f"{broken}\n    {test.nodeid}\n    {failures[0]}")
        return self.verdicts[broken, test] is not None

    def _has_caught(self, test, breaks):
        return any(self.verdicts.get((each, test)) for each in breaks)

    def _is_caught(self, broken, proofs):
        return any(self._catches(test, broken) for test in proofs)

    def _depends(self, test, breaks):
        return self._has_caught(test, breaks) or any(self._catches(test, each) for each in breaks)

    def _list(self, title, lines):
        if lines:
            self.terminal.section(title)
        for line in lines:
            self.terminal.line(str(line))


def _keys_of(test):
    return {key for mark in test.iter_markers("proves") for key in mark.args}


def _reason(report):
    crash = getattr(report.longrepr, "reprcrash", None)
    return crash.message.partition("\n")[0][:200] if crash else report.outcome
