"""`fis audit`: checks the stored register against its invariants."""

from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from flexreg.actions.repair import refresh_drifted
from flexreg.exchange.snapshot.dump import one_instant
from flexreg.management.register import require_register
from flexreg.models import ControllableUnit, Party
from flexreg.reports.audit import Count, audit, counts

MOST_IDS = 20


class Command(BaseCommand):
    help = "Check timelines, history and derived data. Exits with 1 if anything is wrong."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--mend-derived", action="store_true", help="first work out drifted data afresh"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        require_register()
        call_command("migrate", interactive=False, verbosity=0)
        if options["mend_derived"]:
            self.stdout.write(f"Units whose derived data was mended: {refresh_drifted():,}")
        with one_instant():
            findings = list(audit())
            if options["verbosity"] > 0:
                self.tell(list(counts()), each_table=options["verbosity"] > 1)
        for finding in findings:
            ids = ", ".join(map(str, finding.ids[:MOST_IDS]))
            more = f" and {len(finding.ids) - MOST_IDS:,} more" if finding.ids[MOST_IDS:] else ""
            self.stdout.write(f"{finding.table}: {finding.fault}: {ids}{more}")
        if findings:
            raise CommandError("The register is damaged.")
        if options["verbosity"] > 0:
            self.stdout.write("The register is sound.")

    def tell(self, counted: list[Count], *, each_table: bool) -> None:
        if each_table:
            self.stdout.write(f"{'records':>12} {'versions':>12}")
            for count in counted:
                self.stdout.write(f"{count.records:>12,} {count.versions:>12,} {count.table}")
        records = {count.table: count.records for count in counted}
        self.stdout.write(
            f"Checked {sum(records.values()):,} records "
            f"and {sum(count.versions for count in counted):,} versions. "
            f"Parties: {records[Party._meta.db_table]:,}. "
            f"Units: {records[ControllableUnit._meta.db_table]:,}."
        )
