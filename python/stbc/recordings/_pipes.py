"""Standard input and named pipes, which are read once and may never end."""

import os
import select
import threading
import weakref
from pathlib import Path

from .._support.checked import AnyPath

STANDARD_INPUT = "-"
_POLL_MILLISECONDS = 100


def is_pipe(name: AnyPath) -> bool:
    return name == STANDARD_INPUT or Path(name).is_fifo()


class Pipe:
    def __init__(self, name: AnyPath) -> None:
        standard = name == STANDARD_INPUT
        self.path = Path("/dev/stdin" if standard else name)
        self._descriptor = os.dup(0) if standard else os.open(name, os.O_RDONLY)
        weakref.finalize(self, os.close, self._descriptor)
        if os.isatty(self._descriptor):
            raise ValueError("standard input is a terminal; pipe the samples in")
        self._poll, self._stopped = select.poll(), threading.Event()
        self._poll.register(self._descriptor, select.POLLIN)

    def read(self, count: int) -> bytes:
        """Polls, since a flowgraph cannot stop while one of its threads waits in a read."""
        found = []
        while count and not self._stopped.is_set():
            if self._poll.poll(_POLL_MILLISECONDS):
                found.append(os.read(self._descriptor, count))
                if not found[-1]:
                    break
                count -= len(found[-1])
        return b"".join(found)

    def stop(self) -> None:
        """From any thread. The stream ends here."""
        self._stopped.set()
