"""The released commit as a folder of its own, with the packages that its lock file names."""

import os
import shutil
import subprocess
from pathlib import Path

from tests.site.processes import CHECKOUT

RELEASED_COMMIT = "5468c4b9210ca02f3b54acea6bca4a1975638b9d"


def released_tree():
    """The folder that RELEASED_TREE names, or else an export that is kept in `.released/`."""
    if ready := os.environ.get("RELEASED_TREE"):
        tree = Path(ready).resolve()
    else:
        tree = CHECKOUT / ".released" / RELEASED_COMMIT[:12]
        if not tree.exists():
            _export(tree)
        _install(tree)
    if not python_of(tree).exists():
        raise SystemExit(f"{tree} has no .venv. Run `make install` there.")
    return tree


def python_of(tree):
    return tree / ".venv/bin/python"


def _export(tree):
    """The folder appears whole or not at all."""
    archive = subprocess.run(["git", "archive", RELEASED_COMMIT], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        raise SystemExit(
            f"This checkout's history lacks the released commit, {RELEASED_COMMIT}. "
            "Fetch it, or set RELEASED_TREE to a folder that holds it."
        )
    draft = tree.with_suffix(".part")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", draft], input=archive.stdout, check=True)
    draft.rename(tree)


def _install(tree):
    """By its own Makefile, but with this checkout's uv if it has one."""
    uv = CHECKOUT / ".tools/bin/uv"
    environment = {name: value for name, value in os.environ.items() if name != "VIRTUAL_ENV"}
    command = ["make", "--silent", "install", *([f"UV={uv}"] if uv.exists() else [])]
    subprocess.run(command, cwd=tree, env=environment, check=True)
