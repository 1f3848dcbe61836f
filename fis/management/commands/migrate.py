"""Django's `migrate`, safe to run in two processes at once."""

from typing import Any

from django.core.management.commands import migrate

from fis.database.locking import preparing_alone


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        with preparing_alone():
            super().handle(*args, **options)
