"""A curve as the C++ simulator takes it, and what follows from it with no simulation."""

import functools
import math
from concurrent.futures import CancelledError
from typing import NamedTuple

import numpy as np

from ... import _native
from ..._native import Code
from ...analysis._outage import Fading, OutageLimit
from .._batches import is_abandoned
from .._tally import Counts

_PEAK_SHARE = 1e-3  # of the samples lie above what is called the peak
_PEAK_SAMPLES, _PEAK_SAMPLES_IN_ALL = 1 << 18, 1 << 22


class Burst(NamedTuple):
    head: int  # samples, as are the next two
    data: int
    padding: int
    data_frequencies: tuple[int, ...]  # in FFT bins
    carriers: int  # with the pilots
    message_bits: int  # with the CRC


class PacketLink(NamedTuple):
    """Plain values, so that it can be pickled for another machine."""

    code: Code
    points: tuple[complex, ...]
    fft_size: int
    cp_len: int
    fec: bool
    ldpc: int
    packet_bytes: int
    num_rx: int
    doppler: float
    tap_powers: tuple[float, ...]
    tap_delays: tuple[float, ...]
    perfect_knowledge: bool

    def simulator(self) -> "_Simulator":
        """For one thread at a time."""
        return _Simulator(self)


class _Simulator:
    def __init__(self, link: PacketLink) -> None:
        self._native = _native.PacketSimulator(_native.SimulatedLink(*link))

    def run(self, snr_db: float, seed: int, first: int, packets: int) -> Counts:
        counts: Counts | None = self._native.run(snr_db, seed, first, packets, is_abandoned)
        if counts is None:
            raise CancelledError
        return counts


@functools.lru_cache(1024)
def burst_of(link: PacketLink) -> Burst:
    """Raises ValueError for a link that cannot be simulated."""
    shape = _native.SimulatedLink(*link).shape()
    frequencies = tuple(shape.data_frequencies)
    return Burst(
        shape.head, shape.data, shape.padding, frequencies, shape.carriers, shape.message_bits
    )


def bits_per_sample(link: PacketLink) -> float:
    """Of payload, if bursts follow one another with the transmitter's default padding."""
    burst = burst_of(link)
    return 8 * link.packet_bytes / (burst.head + burst.data + burst.padding)


def ebn0_over_snr_db(link: PacketLink) -> float:
    """Eb is the whole burst's energy over the payload's bits. The padding has no energy."""
    burst = burst_of(link)
    return 10 * math.log10((burst.head + burst.data) / (8 * link.packet_bytes))


@functools.lru_cache(1024)
def peak_db(link: PacketLink) -> float:
    """The power that a thousandth of an antenna's samples exceed, for the antenna where that is
    highest, over the mean power of all antennas' samples.
    """
    burst = burst_of(link)
    wanted = min(_PEAK_SAMPLES, _PEAK_SAMPLES_IN_ALL // link.code.num_tx)
    samples = _native.SimulatedLink(*link).bursts(math.ceil(wanted / (burst.head + burst.data)))
    powers = samples.real**2 + samples.imag**2
    return 10 * math.log10(np.quantile(powers, 1 - _PEAK_SHARE, axis=1).max() / powers.mean())


@functools.lru_cache(1 << 14)
def outage(link: PacketLink, snr_db: float) -> float:
    return outage_limit(link).probability(snr_db + _carrier_gain_db(link))


@functools.lru_cache(1024)
def outage_snr_db(link: PacketLink, probability: float) -> float:
    return outage_limit(link).snr_db(probability) - _carrier_gain_db(link)


def outage_limit(link: PacketLink) -> OutageLimit:
    """The same object for links that have the same limit."""
    burst = burst_of(link)
    fading = Fading(
        link.code.num_tx,
        link.num_rx,
        tuple(frequency / link.fft_size for frequency in burst.data_frequencies),
        link.tap_delays,
        link.tap_powers,
        link.doppler * burst.data,
    )
    uses = burst.data // (link.fft_size + link.cp_len) * len(burst.data_frequencies)
    return _cached_limit(fading, burst.message_bits / uses)


_cached_limit = functools.lru_cache(256)(OutageLimit)


def _carrier_gain_db(link: PacketLink) -> float:
    """The noise fills every bin, and the signal only the carriers."""
    return 10 * math.log10(link.fft_size / burst_of(link).carriers)
