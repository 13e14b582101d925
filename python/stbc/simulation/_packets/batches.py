"""A point's packets, cut into batches whose sizes and seeds depend on the experiment alone."""

import dataclasses
import pickle
from typing import NamedTuple

from .._tally import Counts, Plan, Sweep, Tally, seed_of
from .experiment import PacketCurve, PacketExperiment, PacketPoint, link_of
from .link import burst_of
from .target import Probe, TargetSearch

# A journal names batches by number, so their sizes are part of its format.
_FIRST_BATCH_PACKETS = 16
_LARGEST_BATCH_SAMPLES = 2**23  # of all antennas at both ends: about a tenth of a second


class PacketBatch(NamedTuple):
    snr_db: float
    seed: int
    first: int
    packets: int


class _PacketTally(Tally[PacketPoint]):
    """Packets are numbered through the point, so every curve meets the same channels."""

    def __init__(
        self, experiment: PacketExperiment, point: PacketPoint, link: bytes, largest: int
    ) -> None:
        first_size = max(1, min(_FIRST_BATCH_PACKETS, largest))
        super().__init__(point, link, first_size, largest, experiment.max_packets)
        self._experiment = experiment
        self.probe = Probe(experiment.target or 1)

    @property
    def progress(self) -> float:
        point = self.point
        return min(1, max(point.packets_lost / self._experiment.errors, point.packets / self._most))

    def _batch(self, index: int, size: int) -> PacketBatch:
        snr_db = self.point.snr_db
        seed = seed_of(self._experiment.seed, snr_db)
        return PacketBatch(snr_db, seed, self._trials_before(index), size)

    def _count(self, size: int, counts: Counts) -> None:
        packets, headers = counts
        self.point = dataclasses.replace(
            self.point,
            packets=self.point.packets + size,
            packets_lost=self.point.packets_lost + packets,
            headers_lost=self.point.headers_lost + headers,
        )
        self.probe.look(self.point, self.done)


def packet_plan(experiment: PacketExperiment) -> Plan[PacketPoint]:
    tallies = [tally for curve in experiment.curves for tally in _tallies(experiment, curve)]
    if experiment.target is None:
        return Sweep(tallies)
    probes = [tally.probe for tally in tallies]
    return TargetSearch(tallies, probes, len(experiment.snr_db), experiment.target)


def _tallies(experiment: PacketExperiment, curve: PacketCurve) -> list[_PacketTally]:
    num_rx = experiment.num_rx
    link = link_of(curve, num_rx)
    burst, packed = burst_of(link), pickle.dumps(link)
    largest = _LARGEST_BATCH_SAMPLES // ((burst.head + burst.data) * (curve.code.num_tx + num_rx))
    return [
        _PacketTally(experiment, PacketPoint(curve, snr_db, num_rx), packed, largest)
        for snr_db in experiment.snr_db
    ]
