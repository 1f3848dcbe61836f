"""A request's stay in a web worker: a thread from its caller's share, and then a turn to run."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import StrEnum, auto
from http import HTTPStatus

from django.conf import settings
from django.utils.translation import gettext as _

from flexreg.metrics.kinds import Counter
from flexreg.refusals import CONFLICT, Busy
from flexreg.shares import sizes
from flexreg.shares.turns import Turns

BUSY = Counter("fis_busy_total", "Requests and jobs that were told to try again.", "cause")
# After this long, costly work runs beside its caller's other such work.
COSTLY_TURN_SECONDS = 10


class Cause(StrEnum):
    LOCK = auto()
    THREADS = auto()
    COSTLY = auto()
    JOBS = auto()


@dataclass
class _Line:
    """One caller's requests in this process, or everyone's."""

    turns: Turns
    spare_turn: Turns = field(default_factory=lambda: Turns(1))
    costly_turn: Turns = field(default_factory=lambda: Turns(1))
    threads: int = 0
    costly: int = 0
    lock_refused_at: float = float("-inf")


_everyone = _Line(Turns(sizes.TURNS))
_lines: dict[str, _Line] = {}
_counting = threading.Lock()
_current: ContextVar["Stay | None"] = ContextVar("stay", default=None)


def caller_name(party_id: int | None, entity_id: int | None) -> str:
    return f"party {party_id}" if party_id else f"entity {entity_id}"


def current_stay() -> "Stay | None":
    """None in a job or a command."""
    return _current.get()


def busy(cause: Cause, sentence: str, retry_after: int = 1) -> Busy:
    """The refusal, with the status that the request's client understands."""
    BUSY.add(cause)
    stay = current_stay()
    refusal = Busy(sentence, status=stay.busy_status if stay else CONFLICT, retry_after=retry_after)
    if stay:
        stay.told = refusal
    return refusal


class Stay:
    """Call `begin`, and `end` once the answer is sent, also if `begin` has refused."""

    def __init__(self, caller: str, busy_status: HTTPStatus) -> None:
        self.caller, self.busy_status = caller, busy_status
        self.told: Busy | None = None
        self.is_costly = False
        # What else is to be given back at the end.
        self.holdings = ExitStack()
        self._turns: list[Turns] = []

    def begin(self, *, is_write: bool) -> None:
        if unended := current_stay():
            # Its server never closed the answer.
            unended.end()
        _current.set(self)
        arrived = time.monotonic()
        self._take_thread()
        self._take_turns()
        # Or each write of a client that keeps retrying would wait its own two seconds, in turn.
        if is_write and self._line.lock_refused_at > arrived + 1:
            raise held_up()

    def end(self) -> None:
        _current.set(None)
        try:
            self.holdings.close()
        finally:
            self._give_turns_back()

    def note_lock_wait(self) -> None:
        self._line.lock_refused_at = time.monotonic()

    def has_room_for_costly(self) -> bool:
        return self._line.costly < sizes.costly_places() - _everyone.costly

    def become_costly(self) -> None:
        """Leave the ordinary turns to ordinary requests."""
        self._count(costly=1)
        self.holdings.callback(self._count, costly=-1)
        self.is_costly = True
        self._give_turns_back()
        self._take_turns()

    def _take_thread(self) -> None:
        with _counting:
            line = _lines.get(self.caller) or _Line(Turns(sizes.TURNS_OF_A_CALLER))
            # Nobody holds more than is left for the others.
            free = sizes.shared_threads() - _everyone.threads
            if has_room := line.threads < min(settings.FIS_SHARE_THREADS, free):
                self._line = _lines[self.caller] = line
                line.threads += 1
                _everyone.threads += 1
        if not has_room:
            raise _too_many()
        self.holdings.callback(self._count, threads=-1)

    def _count(self, *, threads: int = 0, costly: int = 0) -> None:
        with _counting:
            for line in (self._line, _everyone):
                line.threads += threads
                line.costly += costly
            if not self._line.threads:
                del _lines[self.caller]

    def _take_turns(self) -> None:
        line = self._line
        if self.is_costly:
            self._take(line.costly_turn, COSTLY_TURN_SECONDS)
            return
        patience = 2 * max(settings.FIS_STATEMENT_TIMEOUT, 30)
        deadline = time.monotonic() + patience
        # The caller's own first, so that no caller has more than a few in the common line.
        while not (
            self._take(line.turns, sizes.SPARE_TURN_SECONDS) or self._take(line.spare_turn, 0)
        ):
            if time.monotonic() > deadline:
                raise _too_many()
        if not self._take(_everyone.turns, patience):
            raise _too_many()

    def _take(self, turns: Turns, seconds: float) -> bool:
        if is_taken := turns.take(seconds):
            self._turns.append(turns)
        return is_taken

    def _give_turns_back(self) -> None:
        while self._turns:
            self._turns.pop().give_back()


@contextmanager
def aside() -> Iterator[None]:
    """Let others run while this request sleeps. Unless costly, it must hold no connection."""
    if stay := current_stay():
        stay._give_turns_back()
    yield
    if stay:
        stay._take_turns()


def held_up() -> Busy:
    sentence = _(
        "The register is busy with another change, so nothing was saved. Try again in a moment."
    )
    return busy(Cause.LOCK, sentence)


def _too_many() -> Busy:
    sentence = _("The register is busy with your other requests. Try again in a moment.")
    return busy(Cause.THREADS, sentence)
