"""What the packets' effective SNRs tell of the fading, even where no bit was wrong.

The mean error rate is ruled by rare deep fades, which a short recording is likely to miss.
tests/recordings/test_trial_intervals.py holds the constants here to their coverage and width.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._support.intervals import correlation_length

_LEAST_SNR = 1e-3
_STILL = 0.12  # 0.5 dB, as a natural logarithm. Less change than this is drift, and no fade
_FEWEST_FADES = 3  # from which a slope is believed
_NOISE_STEP = 0.02
_NOISE = np.arange(_NOISE_STEP / 2, 8, _NOISE_STEP)  # in standard deviations
_NOISE_SHARES = np.exp(-(_NOISE**2) / 2) * _NOISE_STEP / math.sqrt(2 * math.pi)


def effective_snr(llrs: NDArray[np.float32]) -> float:
    """The Eb/N0, as a ratio, at which BPSK in white noise gives LLRs as reliable as these.

    Unlike the received SNR, it knows of faded carriers and of what the code makes of the channel.
    The mean of sech(LLR / 2) is Bhattacharyya's parameter, which for BPSK is exp(-Eb/N0).
    """
    halves = abs(llrs[np.isfinite(llrs)]).astype(float) / 2
    if not len(halves):
        return _LEAST_SNR
    least = float(halves.min())  # taken out, or every term could underflow
    scaled = 2 * np.exp(least - halves) / (1 + np.exp(-2 * halves))
    return max(_LEAST_SNR, least - math.log(scaled.mean()))


def fade_length(snrs: NDArray[np.float64]) -> float:
    """How many neighbouring packets share a fade."""
    return correlation_length(np.log(snrs), _STILL)


def deeper_fade_ber(weakest: float, slope: float) -> float:
    """What a fade below the `weakest` packet's SNR would add to its error rate, on average.

    The chance of a fade falls with its depth at `slope` at first, the order of diversity. Further
    down the slope tends to 1, as it does in Rician fading, which is the worst case.
    """
    # The share of the weakest SNR below which each value of the noise turns a bit.
    depths = _NOISE**2 / (2 * weakest)
    shares, depths = _NOISE_SHARES[depths < 1], depths[depths < 1]
    return float(shares @ (depths * np.exp(-2 * (slope - 1) * (1 - np.sqrt(depths)))))


def diversity(snrs: NDArray[np.float64], length: float) -> float:
    """The slope of the distribution's lower tail: Hill's estimate, less two standard errors."""
    if len(snrs) < _FEWEST_FADES * length:
        return 1.0
    count = min(round(2 * math.sqrt(len(snrs) * length)), len(snrs) - 1)
    levels = np.log(np.partition(snrs, count)[: count + 1])
    spread = float(levels[-1] - levels[:-1].mean()) * (1 + 2 * math.sqrt(length / count))
    return 1 / min(max(spread, 1e-6), 1)
