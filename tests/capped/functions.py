"""Functions for a capped child, well and badly behaved."""

import os
import signal
import sys
import time
from datetime import date, timedelta
from pathlib import Path

from flexreg.capped.wire import Unreadable

_seen = []


def echo(content, *arguments):
    yield content
    yield list(arguments)
    yield {"day": date(2026, 12, 31), "span": timedelta(hours=30), "text": "Røa\r\n\u2028"}


def look_around(content):
    _seen.append(content)
    yield {"seen": _seen, "environment": list(os.environ), "django": "django" in sys.modules}
    yield os.getppid()


def refuse(content):
    yield "something"
    raise Unreadable("The file is empty.", "Line %(line)d holds a NUL character.", line=3)


def take(content, megabytes=400, seconds=20):
    kept = [b"x" * 2**20 for _ in range(megabytes)]
    time.sleep(seconds)
    yield len(kept)


def hang(content):
    if content:
        Path(content.decode()).write_text(f"{os.getpid()} {os.getppid()}")
    time.sleep(600)
    yield


def hang_deaf(content):
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    yield from hang(content)


def babble(content):
    while True:
        yield "x" * 10_000


def fail(content):
    yield 1 / 0


def crash(content):
    os.kill(os.getpid(), signal.SIGSEGV)
    yield
