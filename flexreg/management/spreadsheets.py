"""What the commands that import a spreadsheet share."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from tqdm import tqdm

from flexreg.access import Actor
from flexreg.exchange.sheets.limits import MAX_BYTES
from flexreg.exchange.sheets.report import Report
from flexreg.exchange.sheets.table import Problem
from flexreg.exchange.uploads import IMPORTERS
from flexreg.management.changes import lines_of
from flexreg.refusals import Refusal


class ImportCommand(BaseCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a CSV or XLSX file")
        parser.add_argument("--dry-run", action="store_true", help="check it, and store nothing")

    def import_file(self, kind: str, actor: Actor, options: dict[str, Any]) -> None:
        path: Path = options["file"]
        is_watched = options["verbosity"] > 0 and self.stderr.isatty()
        try:
            with path.open("rb") as file:
                tables = IMPORTERS[kind].read(actor, file.read(MAX_BYTES + 1))
            with tqdm(total=sum(map(len, tables)), unit=" rows", disable=not is_watched) as bar:
                report = IMPORTERS[kind].run(
                    actor,
                    tables,
                    dry_run=options["dry_run"],
                    progress=lambda done: bar.update(done - bar.n),
                )
        except OSError as error:
            raise CommandError(f"{path}: {error.strerror}.") from error
        except Refusal as refusal:
            raise CommandError(f"{path}: {refusal.message} Nothing was stored.") from refusal
        except KeyboardInterrupt:
            raise CommandError("The import was cut short. Nothing was stored.") from None
        for line in lines_of(report.changes, options["verbosity"]):
            self.stderr.write(line, style_func=str)
        self._tell(report)

    def _tell(self, report: Report) -> None:
        if report.ignored_columns:
            self.stderr.write(f"Unknown columns are ignored: {', '.join(report.ignored_columns)}.")
        for warning in report.warnings:
            self.stderr.write(f"Warning: {_line(warning)}")
        for problem in report.problems:
            self.stderr.write(_line(problem))
        counts = f"{report.created:,} created, {report.updated:,} updated, "
        counts += f"{report.unchanged:,} unchanged, {report.refused:,} refused"
        counts += f", {report.removed:,} removed." if report.removed else "."
        if report.refused:
            raise CommandError(f"{counts} Nothing was stored.")
        self.stdout.write(counts if report.stored else f"{counts} A dry run: nothing was stored.")


def _line(problem: Problem) -> str:
    place = ", ".join(filter(None, [problem.sheet, f"row {problem.row}", problem.column]))
    return ": ".join(filter(None, [place, problem.rule, problem.sentence]))
