"""A point's work, cut into batches whose sizes and seeds depend on the experiment alone."""

import dataclasses
import functools
import pickle
import threading
from typing import Any, NamedTuple

from .. import _native
from ._experiment import Curve, Experiment, Point, frame_length, link_of
from ._tally import AnyBatch, Counts, Sweep, Tally, seed_of

# A journal names batches by number, so their sizes are part of its format and must never change.
_FIRST_BATCH_FRAMES = 256
_FEWEST_CODEWORDS = 256  # a whole number of frames
_LARGEST_BATCH_COST = 2**26  # about a tenth of a second

_LINKS_KEPT = 4
_this_thread = threading.local()


class Batch(NamedTuple):
    snr_db: float
    codewords: int
    seed: int


def abandon_when(event: threading.Event) -> None:
    """From now on, a long batch on this thread may end early once the event is set."""
    _this_thread.abandoned = event


def is_abandoned() -> bool:
    return hasattr(_this_thread, "abandoned") and _this_thread.abandoned.is_set()


def run_batch(link: bytes, batch: AnyBatch) -> Counts:
    """`link` is pickled, and has simulator(). That costs more than a small batch, so it is kept."""
    if not hasattr(_this_thread, "simulator"):
        _this_thread.simulator = functools.lru_cache(_LINKS_KEPT)(
            lambda link, _instruction_set: _unpacked(link).simulator()
        )
    counts: Counts = _this_thread.simulator(link, _native.instruction_set()).run(*batch)
    return counts


@functools.lru_cache(_LINKS_KEPT)
def _unpacked(link: bytes) -> Any:
    """Once for all threads, which then share any measured channels."""
    return pickle.loads(link)


def _codeword_cost(curve: Curve, num_rx: int) -> int:
    """A rough guess from the code's sizes. Not the detector's joint bits: journals fix it."""
    code, conditions = curve.code, curve.conditions
    widest = max(map(len, code.groups)) * curve.bits_per_codeword // (2 * code.num_symbols)
    cost: int = max(32, code.num_symbols * code.num_tx * num_rx * 2 ** max(0, widest // 2 - 4))
    if conditions.doppler or conditions.pilots or conditions.differential:
        samples = (conditions.pilots or 0) + code.block_length * frame_length(curve)
        cost *= 4 + int(4 * conditions.doppler * samples)
    # Differential coding multiplies square matrices for every codeword.
    return max(cost, code.num_tx**3) if conditions.differential else cost


class _BitTally(Tally[Point]):
    def __init__(self, experiment: Experiment, curve: Curve, link: bytes, snr_db: float) -> None:
        largest = _LARGEST_BATCH_COST // _codeword_cost(curve, experiment.num_rx)
        frame = frame_length(curve)
        first_size = max(_FEWEST_CODEWORDS, frame * min(_FIRST_BATCH_FRAMES, largest // frame))
        most = max(1, experiment.max_bits // curve.bits_per_codeword)
        super().__init__(Point(curve, snr_db), link, first_size, largest, most)
        self._experiment = experiment

    @property
    def progress(self) -> float:
        point = self.point
        return min(1, max(point.bit_errors / self._experiment.errors, point.codewords / self._most))

    def _batch(self, index: int, size: int) -> Batch:
        snr_db = self.point.snr_db
        return Batch(snr_db, size, seed_of(self._experiment.seed, snr_db, index))

    def _count(self, size: int, counts: Counts) -> None:
        bits, codewords, squares = counts
        self.point = dataclasses.replace(
            self.point,
            codewords=self.point.codewords + size,
            bit_errors=self.point.bit_errors + bits,
            codeword_errors=self.point.codeword_errors + codewords,
            squared_bit_errors=self.point.squared_bit_errors + squares,
        )


def bit_plan(experiment: Experiment) -> Sweep[Point]:
    links = [pickle.dumps(link_of(curve, experiment.num_rx)) for curve in experiment.curves]
    return Sweep(
        [
            _BitTally(experiment, curve, link, snr_db)
            for curve, link in zip(experiment.curves, links, strict=True)
            for snr_db in experiment.snr_db
        ]
    )
