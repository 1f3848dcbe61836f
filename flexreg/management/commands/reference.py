"""`fis reference`: print the reference that `docs/reference.md` holds."""

from typing import Any

from django.core.management.base import BaseCommand

from flexreg.api.reference import reference


class Command(BaseCommand):
    help = "Print the reference of resources, fields, policies and rules, as Markdown."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(reference())
