"""Where batches run: on threads, as the C++ releases the GIL, or on a Dask cluster."""

import contextlib
import os
import pkgutil
import threading
import time
import weakref
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from .._native import __version__
from .._support.arguments import whole_number
from .._support.pip import install_command
from ._batches import abandon_when, run_batch
from ._tally import AnyBatch, Counts

_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 60
_SECONDS_BETWEEN_ROLL_CALLS = 1
_VERSION_NAME = "gnuradio.stbc:__version__"


class Workers(Protocol):
    def capacity(self) -> int:
        """The batches worth having under way. Raises if none can ever run."""

    def submit(self, link: bytes, batch: AnyBatch) -> Future[Counts]: ...

    def stranded(self, running: Iterable[Future[Counts]]) -> list[Future[Counts]]:
        """Cancels and returns those that will never run unless they are submitted again."""


@contextlib.contextmanager
def threads(jobs: int | None) -> Iterator[Workers]:
    count = _cores() if jobs is None else whole_number("jobs", jobs, 1, 4096)
    ended = threading.Event()
    executor = ThreadPoolExecutor(count, initializer=abandon_when, initargs=(ended,))
    try:
        yield _Threads(executor, count)
    finally:
        ended.set()
        executor.shutdown(cancel_futures=True)


def _cores() -> int:
    """Those that this process may use, on systems that can tell."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Threads:
    def __init__(self, executor: ThreadPoolExecutor, count: int) -> None:
        self._executor, self._count = executor, count

    def capacity(self) -> int:
        return self._count + 1

    def submit(self, link: bytes, batch: AnyBatch) -> Future[Counts]:
        return self._executor.submit(run_batch, link, batch)

    def stranded(self, running: Iterable[Future[Counts]]) -> list[Future[Counts]]:
        return []


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            f"a scheduler needs Dask: {install_command('dask[distributed]')}"
        ) from None
    if not address.strip():
        raise ValueError("the scheduler's address is empty; it looks like tcp://127.0.0.1:8786")
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        yield _Cluster(client, address)


class _Cluster:
    """A worker that cannot unpickle a batch exits, so batches go to checked workers alone.

    The check itself needs nothing but the standard library at the other end.
    """

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._threads: dict[str, int] = {}  # of each checked worker
        self._links: dict[bytes, Any] = {}
        self._allowed: weakref.WeakKeyDictionary[Future[Counts], set[str]] = (
            weakref.WeakKeyDictionary()
        )
        try:
            version = client.run_on_scheduler(pkgutil.resolve_name, _VERSION_NAME)
        except Exception as error:  # whatever the import raised over there
            version = error
        _require_our_version(f"the Dask scheduler at {address}", version)
        self._last_had_workers = time.monotonic()
        self._call_roll()

    def capacity(self) -> int:
        if time.monotonic() - self._called > _SECONDS_BETWEEN_ROLL_CALLS:
            self._call_roll()
        return 2 * sum(self._threads.values()) + bool(self._threads)

    def submit(self, link: bytes, batch: AnyBatch) -> Future[Counts]:
        # Measured channels make a link large, so it is sent once. As a task's result, and not
        # scattered, it outlives the workers that hold it.
        with self._connected():
            if link not in self._links:
                self._links[link] = self._client.submit(bytes, link, pure=False)
            executor = self._client.get_executor(pure=False, workers=list(self._threads))
            future: Future[Counts] = executor.submit(run_batch, self._links[link], batch)
        self._allowed[future] = set(self._threads)
        return future

    def stranded(self, running: Iterable[Future[Counts]]) -> list[Future[Counts]]:
        return [
            future
            for future in running
            if self._threads and self._allowed[future].isdisjoint(self._threads) and future.cancel()
        ]

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """The scheduler can die during any call, and Dask's errors then do not name it."""
        lost = ConnectionError(f"lost the Dask scheduler at {self._address}")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise lost from error
            raise

    def _call_roll(self) -> None:
        with self._connected():
            present = self._client.nthreads()
        self._threads = {name: present[name] for name in self._threads if name in present}
        if joined := [name for name in present if name not in self._threads]:
            with self._connected():
                answers = self._client.run(
                    pkgutil.resolve_name, _VERSION_NAME, workers=joined, on_error="return"
                )
            for name, version in answers.items():
                if not isinstance(version, OSError):  # or else it has just left
                    _require_our_version(f"the Dask worker at {name}", version)
                    self._threads[name] = present[name]
        self._called = time.monotonic()
        if self._threads:
            self._last_had_workers = self._called
        elif self._called - self._last_had_workers > _SECONDS_WITHOUT_WORKERS:
            raise ConnectionError(
                f"the Dask scheduler at {self._address} has had no workers for a minute"
            )


def _require_our_version(node: str, version: object) -> None:
    if isinstance(version, Exception):
        raise RuntimeError(
            f"{node} cannot import gr-stbc ({type(version).__name__}: {version}); "
            f"start it with a Python that has gr-stbc {__version__}"
        )
    if version != __version__:
        raise RuntimeError(f"{node} has gr-stbc {version}, but needs {__version__}, as is here")
