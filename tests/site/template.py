"""A migrated database that is kept between runs, since migrating takes longer than most tests."""

import fcntl
import hashlib
import os
import shutil
import subprocess
from contextlib import closing

from fis.embedded.cluster import DATABASE, Cluster
from tests.site.processes import CHECKOUT, Site

MADE_FROM = (
    "uv.lock",
    "flexreg/migrations/*.py",
    "fis/embedded/*.py",
    "fis/management/*/migrate.py",
)


def start_from_template(database, cache):
    """Have Django copy the test database from one that `fis migrate` has made."""
    cluster = database["OPTIONS"].get("embedded")
    if cluster and not cluster.data.exists():
        cluster.folder.mkdir(mode=0o700, exist_ok=True)
        # Unlike shutil, it keeps the owners, which differ from ours when we are root.
        subprocess.run(["cp", "-a", Cluster(_template(cache)).data, cluster.data], check=True)
        database["TEST"]["TEMPLATE"] = DATABASE


def _template(cache):
    files = sorted(file for pattern in MADE_FROM for file in CHECKOUT.glob(pattern))
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    template = cache / f"{os.geteuid()}-{digest[:16]}"
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not template.exists():
            for outdated in cache.glob(f"{os.geteuid()}-*"):
                shutil.rmtree(outdated)
            with closing(Site(template.with_suffix(".part"))) as site:
                result = site.run("migrate", FIS_SECRET_KEY=os.environ["FIS_SECRET_KEY"])
            assert result.returncode == 0, result.stderr
            site.folder.rename(template)
    return template
