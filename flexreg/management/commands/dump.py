"""`fis dump`: writes the whole register to a snapshot."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from flexreg.exchange import snapshot
from flexreg.management.register import require_current_register


class Command(BaseCommand):
    help = "Write the register with its history to a snapshot. The register may be in use."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the file to write; gzipped if it ends in .gz")

    def handle(self, *args: Any, file: Path, verbosity: int, **options: Any) -> None:
        require_current_register()
        try:
            counts = snapshot.dump(file, progress=verbosity > 0 and self.stderr.isatty())
        except snapshot.SnapshotError as error:
            raise CommandError(f"{file}: {error}") from error
        if verbosity > 0:
            self.stdout.write(f"Wrote {sum(counts.values()):,} versions to {file}.")
