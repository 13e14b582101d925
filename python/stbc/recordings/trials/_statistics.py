"""Error rates and their 95% intervals."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.intervals import correlation_length, rate_interval, variance_of_sum
from ._fades import deeper_fade_ber, diversity, fade_length
from ._plan import Entry

# A high effective SNR reads up to twice too high: a packet has too few LLRs to show the rare small
# ones. So the fade that was not met counts twice.
_UNMET_FADES = 2
_HIDDEN_SLOPE = 0.5  # under Rayleigh's 1, since at a low SNR most packets lie deep in that tail
_FADES_IN_A_GROUP = 6  # with fewer, the plot's intervals miss in frequency-selective fading
_LONGEST_SERIES = 2**20


@dataclass(frozen=True)
class Packets:
    """Arrays with a value for each packet that was seen, in the order of time."""

    samples: NDArray[np.int64]
    snr_db: NDArray[np.float64]
    bit_errors: NDArray[np.int64]
    bits: NDArray[np.int64]
    intact: NDArray[np.bool_]
    effective_snr: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.samples)

    def where(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Packets":
        return Packets(*(values[chosen] for values in vars(self).values()))

    @property
    def mean_snr_db(self) -> float:
        """Of the mean ratio of powers, which is what theory calls the SNR of a fading channel."""
        ratios = 10 ** (self.snr_db[np.isfinite(self.snr_db)] / 10)
        return 10 * math.log10(ratios.mean()) if ratios.any() else math.nan

    @property
    def ber(self) -> float:
        return float(self.bit_errors.sum() / self.bits.sum()) if self.bits.any() else math.nan

    @property
    def ber_interval(self) -> tuple[float, float]:
        counted = self.where(self.bits > 0)
        if not len(counted):
            return math.nan, math.nan
        return counted._ber_interval(fade_length(counted.effective_snr))

    def by_snr(self, step_db: float) -> list["SnrGroup"]:
        counted = self.where(np.isfinite(self.snr_db) & (self.bits > 0))
        if not len(counted):
            return []
        steps, length = np.round(counted.snr_db / step_db), fade_length(counted.effective_snr)
        groups = []
        for step in np.unique(steps):
            group = counted.where(steps == step)
            fades = len(np.unique(np.flatnonzero(steps == step) // length))
            # A group from few fades can look like a still channel, so take the whole's length.
            few = fades < _FADES_IN_A_GROUP
            own = min(length, len(group)) if few else fade_length(group.effective_snr)
            interval = group._ber_interval(own)
            groups.append(SnrGroup(group.mean_snr_db, group.ber, interval))
        return groups

    def _ber_interval(self, length: float) -> tuple[float, float]:
        """A packet's bits share its channel, and `length` neighbours share a fade.

        The design effect is the variance seen over that of independent errors. The worst fade
        counts twice, and the upper limit allows for a deeper one that was not met.
        """
        errors, bits = int(self.bit_errors.sum()), int(self.bits.sum())
        totals, window = np.cumsum(np.r_[0, self.bit_errors]), min(round(length), len(self))
        worst = float((totals[window:] - totals[:-window]).max())
        variance = variance_of_sum(self.bit_errors - self.ber * self.bits, length) + worst**2
        independent = errors * (1 - self.ber)
        effect = max(1, variance / independent) if independent else 1

        deeper = deeper_fade_ber(self.effective_snr.min(), diversity(self.effective_snr, length))
        unmet = _UNMET_FADES * length * float(self.bits.mean()) * deeper
        with_unmet = (variance + unmet**2) / max(1, independent + unmet)
        return (
            rate_interval(errors, bits, effect)[0],
            rate_interval(errors, bits, max(effect, with_unmet))[1],
        )


class SnrGroup(NamedTuple):
    """The packets of about one SNR."""

    snr_db: float
    ber: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class Result:
    entry: Entry
    sent: int
    packets: Packets  # those that were seen
    ber_interval: tuple[float, float]
    loss_interval: tuple[float, float]

    @property
    def whole(self) -> int:
        return int(self.packets.intact.sum())

    @property
    def loss(self) -> float:
        return (self.sent - self.whole) / self.sent if self.sent else math.nan


def ber_interval(packets: Packets, seen: NDArray[np.bool_]) -> tuple[float, float]:
    """`seen` has a value for each packet that was recorded, and `packets` are those that are true.

    The deepest fades hide their packets. The upper limit counts each that is missing as a fade
    below the weakest that was seen.
    """
    low, high = packets.ber_interval
    if seen.all() or math.isnan(high):
        return low, high
    counted = np.flatnonzero(packets.bits)
    weakest = counted[packets.effective_snr[counted].argmin()]
    filled = packets.where(np.where(seen, np.cumsum(seen) - 1, weakest))
    deeper = deeper_fade_ber(packets.effective_snr[weakest], _HIDDEN_SLOPE)
    filled.bit_errors[~seen] += round(deeper * int(packets.bits[weakest]))
    return low, max(high, filled.ber_interval[1])


def loss_interval(packets: Packets, places: NDArray[np.int64], sent: int) -> tuple[float, float]:
    """`places` says where each of `packets` lies among those that were sent."""
    if not sent:
        return math.nan, math.nan
    # Each jump can add a whole trial to those sent, so their number has no useful bound.
    step = 1 + sent // (_LONGEST_SERIES + 2 * len(packets))
    kept, seen = places % step == 0, np.zeros(-(-sent // step), bool)
    seen[places[kept] // step] = True
    effect = step * _loss_design_effect(packets.where(kept), seen)
    return rate_interval(sent - int(packets.intact.sum()), sent, effect)


def _loss_design_effect(packets: Packets, seen: NDArray[np.bool_]) -> float:
    lost, snrs = np.ones(len(seen)), np.ones(len(seen))
    if len(packets):
        snrs[~seen] = packets.effective_snr.min() / 2  # weaker than any that was found
        lost[seen], snrs[seen] = ~packets.intact, packets.effective_snr
    length, loss = max(fade_length(snrs), correlation_length(lost)), lost.mean()
    # One more fade joins those that were met, which keeps it wide when none or all were lost.
    variance = variance_of_sum(lost - loss, length) + length**2
    return max(1, float(variance / (len(lost) * loss * (1 - loss) + length)))
