"""A small process that forks a capped child for each file, and ends when its parent does.

Starting Python for each file would take ten times as long. The launcher has one thread, so it can
fork safely, and it never holds a file's bytes, so no child finds another's in its memory.
"""

import os
import resource
import select
import signal
import socket
import subprocess
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO, NoReturn

from flexreg.capped.wire import Ending, Unreadable, from_line, to_line

WATCH_SECONDS = 0.05
# Rust aborts when it is denied memory, and the kernel kills what takes too much.
_SIGNALS = {
    -signal.SIGABRT: Ending.MEMORY,
    -signal.SIGKILL: Ending.MEMORY,
    -signal.SIGALRM: Ending.TIME,
}


def main() -> None:
    """Each order comes on standard input, with the socket that its child is to talk on."""
    parent = socket.socket(fileno=0)
    try:
        while (message := socket.recv_fds(parent, 4096, 1))[0]:
            order, (channel,) = from_line(message[0]), message[1]
            parent.sendall(bytes([_launch(parent, order, channel)]))
    except ConnectionError:
        pass
    os.killpg(0, signal.SIGKILL)


def _launch(parent: socket.socket, order: dict[str, Any], channel: int) -> Ending:
    function = getattr(import_module(order["module"]), order["function"])
    # The child's end closes when the child does, however it ends.
    ended, living = os.pipe()
    if not (child := os.fork()):
        _be_child(function, order, channel)
    os.close(channel)
    os.close(living)
    pause = WATCH_SECONDS if order["is_watched"] else None
    while not (ready := select.select([parent.fileno(), ended], [], [], pause)[0]):
        if _resident_bytes(child) > order["memory"]:
            os.kill(child, signal.SIGKILL)
    if parent.fileno() in ready:
        raise ConnectionError
    os.close(ended)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return Ending(status) if status in list(Ending) else _SIGNALS.get(status, Ending.CRASHED)


def _resident_bytes(pid: int) -> int:
    listed = subprocess.run(["/bin/ps", "-o", "rss=", "-p", str(pid)], capture_output=True)
    return int(listed.stdout.strip() or 0) * 1024


def _be_child(
    function: Callable[..., Iterable[Any]], order: dict[str, Any], channel: int
) -> NoReturn:
    ending = Ending.CRASHED
    try:
        _confine(order)
        with socket.socket(fileno=channel).makefile("rwb") as stream:
            ending = _answer(function, stream)  # type: ignore[arg-type]
    except MemoryError:
        ending = Ending.MEMORY
    finally:
        os._exit(ending)


def _confine(order: dict[str, Any]) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in range(3):
        os.dup2(nowhere, standard)
    # What the parent ignored or blocked is inherited.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    signal.setitimer(signal.ITIMER_REAL, order["seconds"])
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if not order["is_watched"]:
        inherited = resource.getrlimit(resource.RLIMIT_AS)[0]
        if inherited == resource.RLIM_INFINITY or inherited > order["memory"]:
            resource.setrlimit(resource.RLIMIT_AS, (order["memory"], order["memory"]))
    # If the machine or the container runs out first, Linux is to kill this and not the server.
    with suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:
        score.write("1000")


def _answer(function: Callable[..., Iterable[Any]], stream: BinaryIO) -> Ending:
    arguments = from_line(stream.readline())
    content = stream.read()
    try:
        for value in function(content, *arguments):
            stream.write(to_line(value))
    except Unreadable as refusal:
        stream.write(to_line([refusal.sentences, refusal.words]))
        return Ending.UNREADABLE
    except MemoryError:
        raise
    except BaseException:
        stream.write(to_line(traceback.format_exc()))
        return Ending.CRASHED
    return Ending.DONE
