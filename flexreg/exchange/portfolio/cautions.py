"""Warnings about rows, with a limit on how often one is repeated."""

from collections import Counter
from dataclasses import replace

from django.utils.translation import gettext as _

from flexreg.exchange.sheets.report import Incoming
from flexreg.exchange.sheets.table import Problem
from flexreg.vocabulary import number

MOST_ALIKE = 200


class Cautions:
    def __init__(self) -> None:
        self._counts: Counter[tuple[str | None, str]] = Counter()
        self._last: dict[tuple[str | None, str], Problem] = {}

    def warn(self, entry: Incoming, key: str | None, sentence: str, **words: object) -> None:
        self._counts[key, sentence] += 1
        if self._counts[key, sentence] <= MOST_ALIKE:
            entry.warn(key, sentence % words)
            self._last[key, sentence] = entry.row.warnings[-1]

    def left_out(self) -> list[Problem]:
        sentence = _("The same kind of warning goes for %(count)s more rows below this one.")
        return [
            replace(self._last[kind], sentence=sentence % {"count": number(count - MOST_ALIKE)})
            for kind, count in self._counts.items()
            if count > MOST_ALIKE
        ]
