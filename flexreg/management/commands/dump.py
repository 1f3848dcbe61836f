"""`fis dump`: writes the whole register to a snapshot."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from flexreg.exchange import snapshot


class Command(BaseCommand):
    help = "Write the register with its history to a snapshot. The register may be in use."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the file to write; gzipped if it ends in .gz")

    def handle(self, *args: Any, file: Path, verbosity: int, **options: Any) -> None:
        self.refuse_unmigrated()
        try:
            counts = snapshot.dump(file, progress=verbosity > 0 and self.stderr.isatty())
        except snapshot.SnapshotError as error:
            raise CommandError(f"{file}: {error}") from error
        if verbosity > 0:
            self.stdout.write(f"Wrote {sum(counts.values()):,} versions to {file}.")

    def refuse_unmigrated(self) -> None:
        """A backup of the wrong, empty database must not pass for a good one."""
        executor = MigrationExecutor(connection)
        if not executor.loader.applied_migrations:
            raise CommandError("There is no register here. Check FIS_DATA_DIR or FIS_DATABASE_URL.")
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise CommandError("The database is older than this FIS. Run `fis migrate` first.")
