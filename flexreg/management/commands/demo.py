"""`fis demo`: fills an empty register with made-up data."""

from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from flexreg import demo
from flexreg.refusals import Refusal

MOST_UNITS = 30_000_000


class Command(BaseCommand):
    help = "Fill an empty register with made-up parties, units and years of history."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--units",
            type=int,
            default=demo.DEFAULT_UNITS,
            metavar="N",
            help="how many units (default %(default)s); 25 are enough for one of everything",
        )
        parser.add_argument(
            "--seed",
            type=int,
            default=demo.DEFAULT_SEED,
            metavar="S",
            help="the same seed gives the same story (default %(default)s)",
        )

    def handle(self, *args: Any, units: int, seed: int, verbosity: int, **options: Any) -> None:
        if not 1 <= units <= MOST_UNITS:
            raise CommandError(f"--units must be between 1 and {MOST_UNITS}.")
        call_command("migrate", interactive=False, verbosity=0)
        if verbosity > 0:
            self.stdout.write(f"Making up a register of {units} units...")
            self.stdout.flush()
        try:
            demo.fill(units, seed, progress=verbosity > 0 and self.stderr.isatty())
        except Refusal as refusal:
            raise CommandError(refusal.message) from refusal
        # `fis serve --demo` prints the welcome itself, once it is listening.
        if verbosity > 0 and not settings.FIS_DEMO:
            self.stdout.write("Done. Start it with `fis serve`.\n\n")
            self.stdout.write(demo.welcome(settings.FIS_PUBLIC_URL))
