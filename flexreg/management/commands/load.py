"""`fis load`: fills an empty register from a snapshot."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from flexreg.exchange import snapshot


class Command(BaseCommand):
    help = "Migrate the database, then load a snapshot into the empty register, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a JSON Lines snapshot, plain or gzipped")

    def handle(self, *args: Any, file: Path, verbosity: int, **options: Any) -> None:
        if not file.exists():
            raise CommandError(f"{file}: There is no such file.")
        call_command("migrate", interactive=False, verbosity=0)
        try:
            counts = snapshot.load(file, progress=verbosity > 0 and self.stderr.isatty())
        except snapshot.SnapshotError as error:
            raise CommandError(f"{file}: {error}\nNothing was loaded.") from error
        if verbosity > 1:
            for resource, count in counts.items():
                self.stdout.write(f"{count:>12,} {resource}")
        if verbosity > 0:
            self.stdout.write(f"Loaded {sum(counts.values()):,} versions from {file}.")
