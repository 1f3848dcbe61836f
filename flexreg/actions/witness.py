"""Letting one witness follow the writes of a transaction, so that it can say what they do."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

from django.db import transaction

from flexreg.actions.change import Change


class Witness(Protocol):
    def expect(self, changes: Sequence[Change[Any]]) -> None:
        """These have passed their checks under their locks, and are about to be stored."""

    def record(self, asked: Sequence[Change[Any]], stored: Sequence[Change[Any]]) -> None:
        """An action is done. What it stored beyond what was asked is a side effect."""

    def mark(self) -> Callable[[], None]:
        """A function that forgets whatever it is told from now on."""


_witness: ContextVar[Witness | None] = ContextVar("witness", default=None)


@contextmanager
def attending(witness: Witness) -> Iterator[None]:
    if _witness.get() is not None:
        raise RuntimeError("These writes are already being watched.")
    token = _witness.set(witness)
    try:
        yield
    finally:
        _witness.reset(token)


def expect(changes: Sequence[Change[Any]]) -> None:
    if changes and (witness := _witness.get()):
        witness.expect(changes)


def record(asked: Sequence[Change[Any]], stored: Sequence[Change[Any]]) -> None:
    if witness := _witness.get():
        witness.record(asked, stored)


@contextmanager
def forgetting() -> Iterator[None]:
    """Use just inside a savepoint. What it rolls back never happened."""
    witness = _witness.get()
    if witness is None:
        yield
        return
    forget = witness.mark()
    try:
        yield
    except BaseException:
        forget()
        raise
    if transaction.get_rollback():
        forget()
