"""Makes `fixtures/` afresh from the released commit: `python -m tests.release.renew`."""

import gzip
import shutil
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.release import FIXTURES
from tests.release.checkout import released_tree
from tests.release.sites import Register
from tests.site.processes import finish

UNITS = 25


def run_script(register, name, *arguments):
    script = Path(__file__).with_name(name)
    started = register.python("-P", script, *arguments, DJANGO_SETTINGS_MODULE="fis.settings")
    run = finish(started)
    assert run.returncode == 0, run.stderr


def make(register, folder):
    register.must("demo", f"--units={UNITS}")
    run_script(register, "story.py", folder)
    register.must("audit")
    register.must("dump", folder / "snapshot.jsonl.gz")
    (folder / "database.sql.gz").write_bytes(gzip.compress(register.as_sql().encode(), mtime=0))
    run_script(register, "surface.py", folder)


def main():
    with TemporaryDirectory() as scratch:
        made = Path(scratch, "fixtures")
        made.mkdir()
        with closing(Register(Path(scratch, "data"), released_tree())) as register:
            make(register, made)
        shutil.rmtree(FIXTURES, ignore_errors=True)
        shutil.copytree(made, FIXTURES, copy_function=shutil.copyfile)


if __name__ == "__main__":
    main()
