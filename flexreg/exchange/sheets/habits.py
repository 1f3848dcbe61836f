"""Which way a file writes its numbers."""

import re
from collections.abc import Collection

from flexreg.reading.numbers import Marks, marks_of, marks_shown_by

_DECIMAL_MARK_WITH = {",": ".", ";": ","}


def marks_in(numbers: Collection[str], delimiter: str | None, language: str) -> Marks:
    """What its clear numbers show. If they show nothing, two other signs must agree.

    Those are the delimiter, the `language` of the column names, the reader's language, and
    numbers that look as a program writes them.
    """
    usual = _DECIMAL_MARK_WITH.get(delimiter or "")
    if shown := marks_shown_by(numbers):
        # Typed by hand, a file may have both 2.5 and 1,250 for decimals. One with commas between
        # its cells would need quotes for that.
        return Marks(".", ",") if shown.decimal == usual == "." else shown
    by_language = {marks_of(language).decimal, marks_of().decimal}
    if usual:
        # A program drops the zeros at the end of decimals, so 1,250 was typed, but not 1,234.
        is_typed = any(re.search(rf"[{usual}][0-9]{{2}}0\b", number) for number in numbers)
        return Marks(usual if usual in by_language or not is_typed else None)
    return Marks(by_language.pop() if len(by_language) == 1 else None)
