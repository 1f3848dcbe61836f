"""An import's changes, as the lines that its command prints."""

from collections.abc import Iterator

from flexreg.exchange.changes import Change, Changes
from flexreg.exchange.portfolio.wording import erased, heading


def lines_of(changes: Changes, verbosity: int) -> Iterator[str]:
    if verbosity == 0:
        return
    yield from map(_line, changes.listed if verbosity == 1 else changes.every())
    if verbosity == 1 and changes.count > len(changes.listed):
        yield f"These are the first of {changes.count:,} changes. --verbosity 2 lists them all."
    if changes.erased:
        yield erased(changes)


def _line(change: Change) -> str:
    parts = [f"row {change.row}, {change.unit}:"]
    if change.field:
        before, after = (f"“{each}”" if each else "empty" for each in (change.before, change.after))
        parts += [f"{heading(change.field)} from {before} to {after}."]
    line = " ".join(filter(None, [*parts, change.sentence]))
    # A name may hold line breaks, or codes that a terminal would obey.
    return "".join(letter if letter.isprintable() else " " for letter in line)
