"""`fis restore`: fills an empty register from a backup."""

import os
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from fis.backups import folder, restoring
from fis.errors import SetupError
from flexreg.management.register import holds_register


class Command(BaseCommand):
    help = "Bring the register back from a backup, into an empty database, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "backup",
            nargs="?",
            type=Path,
            help="a backup, or a folder of them for its newest; default: FIS_BACKUP_DIR",
        )

    def handle(self, *args: Any, verbosity: int, **options: Any) -> None:
        if not (path := options["backup"] or settings.FIS_BACKUP_DIR):
            raise CommandError("Name a backup or its folder, or set FIS_BACKUP_DIR.")
        try:
            # All that can be refused without making a database, or migrating one that is in use.
            backup = folder.choose(Path(os.path.abspath(path)))
            restoring.key_of(backup)
            if holds_register():
                raise SetupError(
                    "The register is not empty. "
                    "Set FIS_DATA_DIR to a new folder, or FIS_DATABASE_URL to a new database."
                )
            call_command("migrate", interactive=False, verbosity=0)
            progress = verbosity > 0 and self.stderr.isatty()
            versions = restoring.restore(backup, self.stderr.write, progress=progress)
        except SetupError as error:
            raise SetupError(f"{error}\nNothing was restored.") from None
        if verbosity > 0:
            self.stdout.write(f"Restored {versions:,} versions from {backup.path}")
            taken_at = backup.manifest().taken_at
            self.stdout.write(f"What was written after {taken_at:%Y-%m-%d %H:%M:%S} UTC is lost.")
