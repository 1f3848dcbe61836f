"""`fis clock`: compares this machine's clock with the latest record."""

from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from flexreg.models import Event, record_time

SPELLED = "%Y-%m-%d %H:%M:%S UTC"


class Command(BaseCommand):
    help = "Check that the clock is not behind the latest record, and list what lies ahead of it."

    def handle(self, *args: Any, **options: Any) -> None:
        latest, now = record_time.read_latest(), timezone.now()
        if latest is None or record_time.clock_behind() <= record_time.TOLERANCE:
            self.stdout.write(f"The clock reads {now:{SPELLED}}, and is not behind any record.")
            return
        for event in Event.objects.filter(time__gt=now).order_by("id").iterator():
            record = event.subject or event.source
            self.stdout.write(f"{event.time:{SPELLED}} {event.type} {record}")
        raise CommandError(
            f"The clock reads {now:{SPELLED}}, but the latest record is of {latest:{SPELLED}}."
        )
