"""Turns that are given in the order in which they were asked for."""

import threading
from collections import deque


class Turns:
    """With `threading.Semaphore`, a newcomer can take the turn that a waiter was woken for."""

    def __init__(self, count: int) -> None:
        self._free = count
        self._waiting: deque[threading.Event] = deque()
        self._guard = threading.Lock()

    def take(self, seconds: float) -> bool:
        """False if no turn came in that time."""
        with self._guard:
            if self._free:
                self._free -= 1
                return True
            self._waiting.append(given := threading.Event())
        given.wait(seconds)
        with self._guard:
            if not given.is_set():
                self._waiting.remove(given)
            return given.is_set()

    def give_back(self) -> None:
        with self._guard:
            if self._waiting:
                self._waiting.popleft().set()
            else:
                self._free += 1
