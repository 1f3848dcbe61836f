"""`fis key`: says whether the secret key is the register's, and accepts a new one."""

from typing import Any

from django.core.management import BaseCommand, CommandParser, call_command

from fis import known_key
from flexreg.actions import fingerprint


class Command(BaseCommand):
    help = "Check that the secret key is the one that the register has used."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--accept", action="store_true", help="go on with this key, though it is another"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        if options["accept"] and not fingerprint.is_known_key():
            fingerprint.accept_key()
            self.stdout.write(f"The register has accepted a new key, so:\n{known_key.LOSSES}")
        known_key.require()
        self.stdout.write(f"The secret key is the register's, {fingerprint.of_key()}.")
