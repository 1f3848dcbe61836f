"""Whatever a capped function does, its caller gets an answer or a refusal, and lives on."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from datetime import date, timedelta

import pytest
from django.utils import translation

from flexreg.capped import calling, turns
from flexreg.capped.calling import Caps
from flexreg.refusals import CONFLICT, Refusal
from tests.capped import functions
from tests.site.processes import CHECKOUT, eventually, is_running

PARENT = """
import sys
from flexreg.capped import calling
from tests.capped import functions
calling.run(functions.hang, sys.argv[1].encode(), advice="", caps=calling.Caps(seconds=600))
"""


def run(function, content=b"", *arguments, **caps):
    return calling.run(function, content, *arguments, advice="Send less.", caps=Caps(**caps))


def child_and_launcher(note):
    assert eventually(lambda: note.exists() and note.read_text())
    return [int(pid) for pid in note.read_text().split()]


def test_values_come_back_as_they_were_yielded():
    content = bytes(range(256)) * 10_000
    assert run(functions.echo, content, "a", 1.5) == [
        content,
        ["a", 1.5],
        {"day": date(2026, 12, 31), "span": timedelta(hours=30), "text": "Røa\r\n\u2028"},
    ]


def test_a_child_has_no_django_no_secret_and_no_earlier_file():
    _found, first_launcher = run(functions.look_around, b"a rival's file")
    found, launcher = run(functions.look_around, b"ours")
    assert (found["seen"], found["django"], launcher) == ([b"ours"], False, first_launcher)
    assert "FIS_SECRET_KEY" in os.environ.keys() - found["environment"]


def test_a_refusal_is_in_the_callers_language():
    with translation.override("nb"), pytest.raises(Refusal, match=r"tom\. Linje 3"):
        run(functions.refuse)


@pytest.mark.parametrize(
    ("function", "caps", "cause"),
    [
        (functions.take, {"megabytes": 100}, "more than 100 MB of memory"),
        (functions.hang, {"seconds": 1}, "more than 1 seconds"),
        (functions.babble, {"answer_megabytes": 1}, "holds more than 1 MB"),
        (functions.fail, {}, "could not be read"),
        (functions.crash, {}, "could not be read"),
    ],
)
def test_a_child_that_goes_wrong_is_a_refusal_and_the_next_one_works(function, caps, cause):
    with pytest.raises(Refusal, match=f"{cause}.* Send less"):
        run(function, **caps)
    assert run(functions.echo, b"next")[0] == b"next"


def test_memory_is_watched_where_the_kernel_will_not_limit_it(monkeypatch):
    monkeypatch.setattr(calling, "IS_WATCHED", True)
    with pytest.raises(Refusal, match="100 MB of memory"):
        run(functions.take, megabytes=100)


def test_a_child_that_ignores_its_alarm_is_killed(monkeypatch, tmp_path):
    run(functions.look_around)
    monkeypatch.setattr(calling, "GRACE_SECONDS", 1)
    with pytest.raises(Refusal, match="seconds"):
        run(functions.hang_deaf, bytes(note := tmp_path / "pids"), seconds=1)
    assert eventually(lambda: not any(map(is_running, child_and_launcher(note))))


def test_a_launcher_that_has_died_is_replaced():
    os.kill(launcher := run(functions.look_around)[1], signal.SIGKILL)
    assert eventually(lambda: not is_running(launcher))
    assert run(functions.look_around)[1] != launcher


def test_a_child_and_its_launcher_die_with_their_parent(tmp_path):
    note = tmp_path / "pids"
    with subprocess.Popen([sys.executable, "-c", PARENT, note], cwd=CHECKOUT) as parent:
        family = child_and_launcher(note)
        parent.kill()
    assert eventually(lambda: not any(map(is_running, family)))


def test_one_file_is_read_at_a_time_and_only_a_few_may_wait(tmp_path):
    with ThreadPoolExecutor(turns.MOST_CALLERS + 1) as pool:
        pool.submit(run, functions.hang, bytes(note := tmp_path / "pids"))
        child, _launcher = child_and_launcher(note)
        others = [pool.submit(run, functions.echo) for _ in range(turns.MOST_CALLERS)]
        turned_away = next(as_completed(others))
        assert sum(other.done() for other in others) == 1
        os.kill(child, signal.SIGALRM)
    assert (turned_away.exception().status, turned_away.exception().retry_after) == (CONFLICT, 60)
    assert [other for other in others if other.exception()] == [turned_away]


def test_only_one_child_of_a_server_may_be_large(settings, tmp_path, monkeypatch):
    settings.FIS_DATA_DIR = tmp_path
    monkeypatch.setattr(turns, "TURN_SECONDS", 0)
    with turns.of_the_server():
        assert run(functions.take, b"", 10, 0) == [10]
        with pytest.raises(Refusal, match="busy"):
            run(functions.take, b"", 300, 1)
    assert run(functions.take, b"", 300, 1) == [300]
