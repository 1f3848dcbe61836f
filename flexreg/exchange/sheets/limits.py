"""How much a spreadsheet may hold."""

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _

MAX_BYTES = 20 * 1024 * 1024
MAX_UNPACKED_BYTES = 200 * 1024 * 1024
# Only a large file has a reason to need all the memory that a reader may have.
SMALL_BYTES = 2 * 1024 * 1024
SMALL_FILE_MEGABYTES = 290
MAX_TEXT_MEGABYTES = 64
MAX_SHEETS = 200
MAX_ROWS = 100_000
# A workbook's sheet is read as one full rectangle, so it must be narrower than a text file.
MAX_COLUMNS = 104
MAX_TEXT_COLUMNS = 1000
MAX_CELL_LENGTH = 131_072
# How far down the header may be, under titles and notes.
HEADER_DEPTH = 50
# Empty rows do not count towards MAX_ROWS, but they are not free either.
MAX_LINES = 3 * MAX_ROWS
# In the whole file. These bound the memory of the process that is given the cells.
MAX_FILLED_CELLS = 4_000_000
MAX_CELLS = 12_000_000

TOO_MANY_ROWS = _("The file has more than %(limit)d rows. Split it into several.")


def too_many_rows() -> Unreadable:
    return Unreadable(TOO_MANY_ROWS, limit=MAX_ROWS)


def too_many_cells() -> Unreadable:
    return Unreadable(
        _(
            "The file has too many cells. Delete the columns and sheets that you do "
            "not need, or split it into several."
        )
    )
