"""`make breaks` knows every key, and fails for each thing that it looks for."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.breaks.catalogue import every_break
from tests.test_keys import declared_keys

TRIAL = """
import sys
from unittest.mock import patch
import pytest
from tests.breaks.trial import Break, Trial

def breaks(config):
    return [Break("KEY", "is off", lambda: patch.object(sys, "is_broken", True, create=True))]

sys.exit(pytest.main(["-q", "-o", "markers=proves", sys.argv[1]], [Trial(breaks)]))
"""
CATCHES = "assert not hasattr(sys, 'is_broken')"
RED = "Not green with nothing broken"
IDLE = "Marks that no break of their key turns red"


def test_every_key_has_a_break_that_can_be_made_and_undone(db):
    breaks = every_break()
    assert {each.key for each in breaks} == declared_keys()
    for each in breaks:
        with each.made():
            pass
    assert list(map(str, every_break())) == list(map(str, breaks))


@pytest.mark.parametrize(
    ("bodies", "findings"),
    [
        pytest.param([CATCHES], [], id="caught"),
        pytest.param([], ["Survivors"], id="no test"),
        pytest.param(["pass"], [IDLE, "Survivors"], id="not caught"),
        pytest.param([CATCHES, "pass"], [IDLE], id="idle mark"),
        pytest.param(["assert False"], [RED, "Survivors"], id="red anyway"),
        pytest.param(["pytest.skip()"], [RED, "Survivors"], id="skipped"),
        pytest.param(["assert runs.pop()"], [RED], id="green only once"),
    ],
)
def test_the_run_passes_only_if_it_finds_nothing(tmp_path, bodies, findings):
    tests = (
        f"@pytest.mark.proves('KEY')\ndef test_{number}(): {body}\n"
        for number, body in enumerate(bodies)
    )
    (tmp_path / "test_it.py").write_text("import sys, pytest\nruns = [1]\n" + "".join(tests))
    run = subprocess.run(
        [sys.executable, "-c", TRIAL, "test_it.py"],
        cwd=tmp_path,
        env={"PYTHONPATH": str(Path(__file__).parents[2]), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert [title for title in (RED, IDLE, "Survivors") if title in run.stdout] == findings
    assert run.returncode == bool(findings), run.stdout + run.stderr
