"""Has a function run in a capped child, and turns each way that it can fail into a refusal."""

import atexit
import logging
import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from flexreg.capped import turns
from flexreg.capped.wire import Ending, from_line, to_line
from flexreg.refusals import Refusal

logger = logging.getLogger(__name__)

MEGABYTE = 1024 * 1024
# Only Linux enforces a limit on address space. Elsewhere the launcher watches the child's size.
IS_WATCHED = sys.platform != "linux"
# A file that needs more is read again with the whole cap, which one child of a server may have.
MODEST_MEGABYTES = 128
# For a child that does not end by its own alarm.
GRACE_SECONDS = 5

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from flexreg.capped import launcher; launcher.main()"
)
# What Python may need in order to start. The rest of the environment holds secrets.
_VARIABLES = ("PYTHONHOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


@dataclass(frozen=True)
class Caps:
    megabytes: int = 512
    seconds: float = 60
    answer_megabytes: int = 64


def run(
    function: Callable[..., Iterable[Any]],
    content: bytes,
    *arguments: Any,
    advice: str,
    caps: Caps = Caps(),
) -> list[Any]:
    """What `function(content, *arguments)` yields, or a refusal that ends in `advice`.

    The function's module must not import Django. It takes and yields what `wire` can carry, and
    says no by raising `Unreadable`.
    """
    with turns.of_the_process():
        attempt = partial(_launcher.call, function, to_line(arguments), content)
        modest = replace(caps, megabytes=min(caps.megabytes, MODEST_MEGABYTES))
        ending, lines = attempt(modest)
        if ending in (Ending.MEMORY, Ending.CRASHED) and modest != caps:
            with turns.of_the_server():
                ending, lines = attempt(caps)
    if ending is Ending.DONE:
        return [from_line(line) for line in lines]
    if ending is Ending.UNREADABLE:
        sentences, words = from_line(lines[-1])
        whole = " ".join(_(sentence) for sentence in sentences)
        raise Refusal(re.sub(r"%\((\w+)\)[sd]", lambda name: str(words[name[1]]), whole))
    if ending is Ending.CRASHED:
        logger.error("%s crashed: %r", function.__name__, lines[-1][-2000:] if lines else None)
    raise Refusal(f"{_cause(ending, caps)} {advice}")


def _cause(ending: Ending, caps: Caps) -> str:
    if ending is Ending.MEMORY:
        return _("Reading the file takes more than %(limit)d MB of memory.") % {
            "limit": caps.megabytes
        }
    if ending is Ending.TIME:
        return _("Reading the file takes more than %(limit)d seconds.") % {"limit": caps.seconds}
    if ending is Ending.TOO_MUCH:
        return _("The file holds more than %(limit)d MB once it is read.") % {
            "limit": caps.answer_megabytes
        }
    return _("The file could not be read, and may be damaged.")


class _Launcher:
    """This process's end of its launcher, which starts with the first file."""

    def __init__(self) -> None:
        self._running: tuple[subprocess.Popen[bytes], socket.socket] | None = None

    def call(
        self, function: Callable[..., Any], arguments: bytes, content: bytes, caps: Caps
    ) -> tuple[Ending, list[bytes]]:
        order = {
            "module": function.__module__,
            "function": function.__name__,
            "memory": caps.megabytes * MEGABYTE,
            "seconds": caps.seconds,
            "is_watched": IS_WATCHED,
        }
        control, status = self._control(), b""
        ours, theirs = socket.socketpair()
        try:
            with theirs:
                socket.send_fds(control, [to_line(order)], [theirs.fileno()])
            lines = _exchange(ours, [arguments, content], caps)
            if lines is None:
                return Ending.TOO_MUCH, []
            if not (status := control.recv(1)):
                raise RuntimeError("The process that reads files has ended.")
            return Ending(status[0]), lines
        except TimeoutError:
            return Ending.TIME, []
        finally:
            ours.close()
            if not status:
                self.stop()

    def _control(self) -> socket.socket:
        if self._running and self._running[0].poll() is not None:
            self.stop()
        if not self._running:
            ours, theirs = socket.socketpair()
            ours.settimeout(GRACE_SECONDS)
            with theirs:
                process = subprocess.Popen(
                    [_python(), "-S", "-P", "-c", _START, *map(os.path.abspath, sys.path)],
                    stdin=theirs.fileno(),
                    stdout=subprocess.DEVNULL,
                    env={name: os.environ[name] for name in _VARIABLES if name in os.environ},
                    start_new_session=True,
                )
            self._running = process, ours
        return self._running[1]

    def stop(self) -> None:
        if running := self._running:
            self._running, (process, control) = None, running
            control.close()
            # Once it has been waited for, its number may be another's.
            if process.returncode is None:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()


def _python() -> str:
    """In a server that embeds Python, such as uWSGI, `sys.executable` is the server."""
    is_python = Path(sys.executable).name.lower().startswith("python")
    return sys.executable if is_python else f"{sys.exec_prefix}/bin/python3"


def _exchange(child: socket.socket, parts: list[bytes], caps: Caps) -> list[bytes] | None:
    """The lines of the child's answer, or None if there is too much of it."""
    deadline = time.monotonic() + caps.seconds + GRACE_SECONDS
    answer = bytearray()
    child.settimeout(caps.seconds + GRACE_SECONDS)
    try:
        for part in parts:
            child.sendall(part)
        child.shutdown(socket.SHUT_WR)
        while chunk := child.recv(MEGABYTE // 4):
            answer += chunk
            if len(answer) > caps.answer_megabytes * MEGABYTE:
                return None
            child.settimeout(max(deadline - time.monotonic(), 0.001))
    except TimeoutError:
        raise
    except OSError:
        # The child has ended early, and its status tells why.
        pass
    return bytes(answer).splitlines()


_launcher = _Launcher()
atexit.register(_launcher.stop)
os.register_at_fork(after_in_child=_launcher.__init__)  # type: ignore[misc]
