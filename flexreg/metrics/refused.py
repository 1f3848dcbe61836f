"""Counts the refusals that a door gives. One that it only asks about is not counted."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from http import HTTPStatus

from flexreg.metrics.kinds import Counter
from flexreg.refusals import Refusal

REFUSALS = Counter("fis_refusals_total", "Refused requests and imports, by rule.", "rule")
NO_RULE = "none"

_of_request: ContextVar[set[str] | None] = ContextVar("refusing_rules", default=None)


def count_refusal(refusal: Refusal) -> None:
    """A failure of our own is no refusal, though the API words it as one."""
    if refusal.status < HTTPStatus.INTERNAL_SERVER_ERROR:
        count_rule(refusal.rule)


def count_rule(rule: str | None) -> None:
    if (rules := _of_request.get()) is None:
        REFUSALS.add(rule or NO_RULE)
    else:
        rules.add(rule or NO_RULE)


@contextmanager
def once_each() -> Iterator[None]:
    """A request counts once for a rule, however many places on its way tell of it."""
    rules: set[str] = set()
    outer = _of_request.set(rules)
    try:
        yield
    finally:
        _of_request.reset(outer)
        for rule in rules - {NO_RULE} or rules:
            REFUSALS.add(rule)
