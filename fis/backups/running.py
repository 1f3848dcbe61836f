"""Runs a `fis` command in a process of its own."""

import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from fis.errors import SetupError


def fis(*arguments: str | Path, variables: Mapping[str, str]) -> str:
    """Gives what it said, or raises that as a `SetupError` if it failed."""
    # Not the working folder, which may hold another `fis`.
    tree = str(Path(__file__).parents[2])
    start = f"import sys; sys.path.insert(0, {tree!r}); from fis.command import main; main()"
    ended = subprocess.run(
        [sys.executable, "-P", "-c", start, *arguments],
        env=variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    said = ended.stdout.strip()
    if ended.returncode != 0:
        raise SetupError(said or f"`fis {arguments[0]}` ended with status {ended.returncode}.")
    return said
