"""A point's work, cut into batches whose sizes and seeds depend on the experiment alone."""

import dataclasses
import functools
import hashlib
import pickle
from typing import Any, NamedTuple, TypeAlias

from .. import _native
from ._experiment import Curve, Experiment, Point

Counts: TypeAlias = tuple[int, int, int]  # bit errors, codeword errors, squared bit errors

_FIRST_BATCH = 256


class Batch(NamedTuple):
    link: bytes  # the pickled code and points, which a worker unpacks once
    num_rx: int
    snr_db: float
    codewords: int
    seed: int


def run_batch(batch: Batch) -> Counts:
    counts: Counts = _native.simulate(*_unpacked(batch.link), *batch[1:])
    return counts


@functools.lru_cache(maxsize=4)
def _unpacked(link: bytes) -> Any:
    return pickle.loads(link)


def pack_link(curve: Curve) -> bytes:
    return pickle.dumps((curve.code, curve.constellation.points()))


class PointTally:
    """Counts batches in order and stops at the first that suffices, whenever the others arrive."""

    def __init__(self, experiment: Experiment, curve: Curve, link: bytes, snr_db: float) -> None:
        self.point = Point(curve, snr_db)
        self._experiment, self._link = experiment, link
        self._most_codewords = max(1, experiment.max_bits // curve.bits_per_codeword)
        # Batches double from small ones, up to about a tenth of a second.
        code = curve.code
        joint_bits = max(map(len, code.groups)) * curve.bits_per_codeword // (2 * code.num_symbols)
        cost = code.num_symbols * code.num_tx * experiment.num_rx * 2 ** max(0, joint_bits // 2 - 4)
        self._doublings: int = max(0, (2**26 // max(cost, 32) // _FIRST_BATCH).bit_length() - 1)
        self._counted = self._issued = 0
        self._early: dict[int, Counts] = {}

    @property
    def done(self) -> bool:
        return self.progress >= 1

    @property
    def progress(self) -> float:
        point = self.point
        return min(
            1,
            max(point.bit_errors / self._experiment.errors, point.codewords / self._most_codewords),
        )

    @property
    def outstanding(self) -> int:
        return self._issued - self._counted

    def issue(self) -> tuple[int, Batch] | None:
        """The next batch that has neither run nor been issued, if the point may need it."""
        self._issued = max(self._issued, self._counted)
        while self._issued in self._early:
            self._issued += 1
        index, point = self._issued, self.point
        if self.done or not self._size(index):
            return None
        self._issued += 1
        digest = hashlib.sha256(
            f"{self._experiment.seed} {point.snr_db!r} {index}".encode()
        ).digest()
        seed = int.from_bytes(digest[:8], "little")
        return index, Batch(
            self._link, self._experiment.num_rx, point.snr_db, self._size(index), seed
        )

    def add(self, index: int, counts: Counts) -> None:
        self._early[index] = counts
        while not self.done and self._counted in self._early:
            bits, codewords, squares = self._early.pop(self._counted)
            self.point = dataclasses.replace(
                self.point,
                codewords=self.point.codewords + self._size(self._counted),
                bit_errors=self.point.bit_errors + bits,
                codeword_errors=self.point.codeword_errors + codewords,
                squared_bit_errors=self.point.squared_bit_errors + squares,
            )
            self._counted += 1

    def _size(self, index: int) -> int:
        doubled = min(index, self._doublings)
        size = _FIRST_BATCH << doubled
        before = size - _FIRST_BATCH + (index - doubled) * size
        return max(0, min(size, self._most_codewords - before))
