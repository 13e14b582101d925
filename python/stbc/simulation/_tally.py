"""What the runner needs to know of an experiment, whether it counts bits or packets."""

import abc
import hashlib
from collections.abc import Sequence
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

Counts: TypeAlias = tuple[int, ...]
AnyBatch: TypeAlias = tuple[Any, ...]  # the arguments of a simulator's run()
Result = TypeVar("Result")


def seed_of(*parts: object) -> int:
    digest = hashlib.sha256(" ".join(map(repr, parts)).encode()).digest()
    return int.from_bytes(digest[:8], "little")


class Tally(abc.ABC, Generic[Result]):
    """Counts batches in order and stops at the first that suffices, whenever the others arrive.

    Batches double in size from `first_size` up to `largest`, until they have `most` trials in all.
    """

    def __init__(
        self, point: Result, link: bytes, first_size: int, largest: int, most: int
    ) -> None:
        self.point, self.link = point, link
        self._first_size, self._most = first_size, most
        self._doublings = max(0, (largest // first_size).bit_length() - 1)
        self._counted = self._issued = 0
        self._early: dict[int, Counts] = {}

    @property
    @abc.abstractmethod
    def progress(self) -> float:
        """From 0 to 1."""

    @abc.abstractmethod
    def _batch(self, index: int, size: int) -> AnyBatch: ...

    @abc.abstractmethod
    def _count(self, size: int, counts: Counts) -> None:
        """Adds the next batch to the point."""

    @property
    def done(self) -> bool:
        return self.progress >= 1

    @property
    def outstanding(self) -> int:
        return self._issued - self._counted

    def issue(self) -> tuple[int, AnyBatch] | None:
        """The next batch that has neither run nor been issued, if the point may need it."""
        self._issued = max(self._issued, self._counted)
        while self._issued in self._early:
            self._issued += 1
        index = self._issued
        if self.done or not self._size(index):
            return None
        self._issued += 1
        return index, self._batch(index, self._size(index))

    def add(self, index: int, counts: Counts) -> None:
        self._early[index] = counts
        while not self.done and self._counted in self._early:
            self._count(self._size(self._counted), self._early.pop(self._counted))
            self._counted += 1

    def _trials_before(self, index: int) -> int:
        doubled = min(index, self._doublings)
        return (self._first_size << doubled) * (1 + index - doubled) - self._first_size

    def _size(self, index: int) -> int:
        return max(0, min(self._trials_before(index + 1), self._most) - self._trials_before(index))


class Plan(Protocol[Result]):
    """Says which points are to be run."""

    @property
    def tallies(self) -> Sequence[Tally[Result]]:
        """One for each curve and SNR. A journal names them by their place here."""

    def wanted(self) -> list[int]:
        """The places of those that need more batches now. It is empty at the end alone."""

    def progress(self) -> float: ...

    def finished(self) -> list[Result]: ...


class Sweep(Generic[Result]):
    """The plan that runs every point."""

    def __init__(self, tallies: Sequence[Tally[Result]]) -> None:
        self.tallies = tallies

    def wanted(self) -> list[int]:
        return [number for number, tally in enumerate(self.tallies) if not tally.done]

    def progress(self) -> float:
        return sum(tally.progress for tally in self.tallies) / len(self.tallies)

    def finished(self) -> list[Result]:
        return [tally.point for tally in self.tallies if tally.done]
