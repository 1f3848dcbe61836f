"""Django's `migrate`, safe to run in two processes at once. It also updates the derived tables."""

from typing import Any

from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from fis.database.locking import preparing_alone
from flexreg.exchange.snapshot import refilling
from flexreg.models import record_time


class Command(migrate.Command):
    help = "Bring the database up to date."

    def handle(self, *args: Any, **options: Any) -> None:
        with preparing_alone():
            super().handle(*args, **options)
            if options["plan"] or options["check_unapplied"] or options["prune"]:
                return
            # Today's SELECTs need today's schema, which a migration to a named target may not give.
            if options["app_label"] and _has_unapplied_migrations():
                return
            record_time.recall()
            for projection in refilling.outdated():
                if options["verbosity"] > 0:
                    self.stdout.write(f"  Working out {projection.table}")
                refilling.bring_up_to_date(projection)


def _has_unapplied_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
