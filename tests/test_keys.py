"""Every policy and rule has a test that proves it, and every proof names a real key."""

import subprocess
import sys
from pathlib import Path

from django.apps import apps

from flexreg.access.policy import POLICIES
from flexreg.actions.change import RULES

LIST_PROOFS = """
import sys, pytest

class Proofs:
    def pytest_collection_finish(self, session):
        for item in session.items:
            if not (item.get_closest_marker("skip") or item.get_closest_marker("xfail")):
                for mark in item.iter_markers("proves"):
                    print("PROVES", *mark.args)

sys.exit(pytest.main(["--collect-only", "-qq", "-p", "no:cacheprovider"], [Proofs()]))
"""


def declared_keys():
    constraints = (rule for model in apps.get_models() for rule in model._meta.constraints)
    enforced = {rule.violation_error_code for rule in constraints} - {None}
    return {declared.key for declared in [*POLICIES, *RULES]} | enforced


def test_every_policy_and_rule_is_proved():
    # Collected afresh, so that the answer does not depend on which tests this run selected.
    collected = subprocess.run(
        [sys.executable, "-c", LIST_PROOFS],
        cwd=Path(__file__).parent.parent,
        capture_output=True,
        text=True,
    )
    assert collected.returncode == 0, collected.stdout + collected.stderr
    lines = [line.split() for line in collected.stdout.splitlines()]
    proved = {key for words in lines if words[:1] == ["PROVES"] for key in words[1:]}
    assert sorted(declared_keys() - proved) == [], "no test proves these keys"
    assert sorted(proved - declared_keys()) == [], "nothing declares these keys"
