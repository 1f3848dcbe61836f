"""What a watch has noted, kept so that a savepoint's share of it can be torn out again."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any


class Notebook:
    """Pages of notes. A note is only ever added, so the first about anything is what was before."""

    def __init__(self) -> None:
        self._pages: dict[tuple[Any, ...], dict[Any, Any]] = defaultdict(dict)

    def page(self, *title: object) -> dict[Any, Any]:
        return self._pages[title]

    def pages(self, heading: str) -> list[tuple[Any, dict[Any, Any]]]:
        """Those titled by this heading and one thing more, each with that thing."""
        return [(title[1], page) for title, page in self._pages.items() if title[0] == heading]

    def mark(self) -> Callable[[], None]:
        lengths = {title: len(page) for title, page in self._pages.items()}

        def forget() -> None:
            for title, page in self._pages.items():
                while len(page) > lengths.get(title, 0):
                    page.popitem()

        return forget


def fill(
    page: dict[int, Any], ids: Iterable[int | None], ask: Callable[[set[int]], dict[int, Any]]
) -> None:
    """Ask once about the ids that a page lacks. Those with no answer are noted as None."""
    if missing := {each for each in ids if each is not None and each not in page}:
        page.update(dict.fromkeys(missing) | ask(missing))
