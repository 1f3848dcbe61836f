"""`fis grid`: loads or updates grid data from a spreadsheet."""

from typing import Any

from django.core.management import call_command

from flexreg.access import SYSTEM
from flexreg.management.spreadsheets import ImportCommand


class Command(ImportCommand):
    help = "Load grid areas, accounting points, their timelines or the staged party list."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        self.import_file("grid", SYSTEM, options)
