"""Django's `makemigrations`, without the look at the database that would start it."""

from typing import Any

from django.core.management.commands import makemigrations
from django.db import connection


class Command(makemigrations.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        # Django checks the applied migrations of every database but a dummy; `migrate` does too.
        engine = connection.settings_dict["ENGINE"]
        connection.settings_dict["ENGINE"] = "django.db.backends.dummy"
        try:
            super().handle(*args, **options)
        finally:
            connection.settings_dict["ENGINE"] = engine
