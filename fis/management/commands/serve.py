"""`fis serve`: brings the database up to date, then serves the register."""

from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import connection, transaction

from fis import known_key, listening, port, server
from fis.database.locking import preparing_alone
from fis.embedded.cluster import Cluster
from fis.metrics import scraping
from flexreg.models import Entity


class Command(BaseCommand):
    help = "Migrate the database, then serve the register until SIGTERM or Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        listening.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["demo"] != settings.FIS_DEMO:
            raise CommandError("Start the demo from the command line: fis serve --demo")
        greeting = f"FIS is serving at {settings.FIS_PUBLIC_URL}"
        with port.held(options["host"], options["port"]) as address:
            if settings.FIS_DEMO:
                self.claim_demo_folder()
            if settings.FIS_METRICS_TOKEN:
                scraping.prepare()
            with preparing_alone():
                call_command("migrate", interactive=False, verbosity=0)
                if settings.FIS_DEMO:
                    greeting += f"\n\n{self.prepare_demo()}"
                known_key.require()
            # The workers must not inherit this connection.
            connection.close()
        server.run(
            address,
            options["port"],
            options["workers"],
            lambda: self.announce(greeting),
            has_jobs=not options["no_worker"],
        )

    def claim_demo_folder(self) -> None:
        """Refuse a real register that happens to lie where the demo would."""
        marker = settings.FIS_DATA_DIR / "made-up-data"
        if not marker.exists() and Cluster(settings.FIS_DATA_DIR).data.exists():
            raise CommandError(
                f"{settings.FIS_DATA_DIR} holds a register that is not the demo. "
                "Set FIS_DATA_DIR to another folder."
            )
        marker.touch()

    def prepare_demo(self) -> str:
        if not Entity.objects.exists():
            # All or nothing, or an interrupted first start would leave half a demo for good.
            with transaction.atomic():
                call_command("demo")
        return import_module("flexreg.demo").welcome(settings.FIS_PUBLIC_URL)

    def announce(self, greeting: str) -> None:
        self.stdout.write(greeting)
        self.stdout.flush()
