"""Tries a backup as a restore would, on a PostgreSQL of its own that nothing else knows of."""

import os
import shutil
import tempfile
from pathlib import Path

from fis.backups import running
from fis.backups.backup import Backup
from fis.embedded.cluster import Cluster
from fis.embedded.membership import join
from fis.errors import SetupError


def restore_and_audit(backup: Backup) -> str:
    """Gives what the audit said. The scratch database goes when this process ends, however."""
    scratch = Path(tempfile.mkdtemp(prefix="fis-trial-"))
    try:
        join(Cluster(scratch, throwaway=True))
    except SetupError:
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    variables = {
        name: value for name, value in os.environ.items() if not name.startswith(("FIS_", "_FIS_"))
    } | {"FIS_DATA_DIR": str(scratch)}
    running.fis("restore", backup.path, variables=variables)
    return running.fis("audit", variables=variables)
