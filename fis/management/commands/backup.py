"""`fis backup`: adds a backup to a folder, and removes the oldest."""

import os
import threading
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from fis import environment
from fis.backups import making
from fis.processes import end_with
from flexreg.management.register import require_current_register


class Command(BaseCommand):
    help = "Write a dated backup for `fis restore`, and keep the newest. FIS may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "folder", nargs="?", type=Path, help="the folder of backups; default: FIS_BACKUP_DIR"
        )
        parser.add_argument(
            "--verify", action="store_true", help="restore it to a scratch database, and audit that"
        )
        parser.add_argument(
            "--keep",
            type=int,
            default=settings.FIS_BACKUP_KEEP,
            metavar="N",
            help="how many backups to keep; default: FIS_BACKUP_KEEP",
        )

    def handle(self, *args: Any, keep: int, verify: bool, verbosity: int, **options: Any) -> None:
        if not (folder := options["folder"] or settings.FIS_BACKUP_DIR):
            raise CommandError("Name a folder, or set FIS_BACKUP_DIR.")
        if keep < 1:
            raise CommandError(f"--keep is {keep}. Keep at least 1.")
        if supervisor := os.environ.get(environment.SUPERVISOR):
            threading.Thread(target=end_with, args=[int(supervisor)], daemon=True).start()
        require_current_register()
        made = making.make(
            Path(os.path.abspath(folder)),
            keep,
            self.stderr.write,
            verify=verify,
            progress=verbosity > 0 and self.stderr.isatty(),
        )
        if verbosity > 0:
            self.stdout.write(f"Backed up {made.versions:,} versions to {made.backup.path}")
            if verify:
                self.stdout.write(f"Verified by a restore to a scratch database.\n{made.audit}")
            for backup in made.removed:
                self.stdout.write(f"Removed {backup.path}")
