"""95% confidence intervals for rates of events, such as bit errors or lost packets."""

import math

import numpy as np
from numpy.typing import NDArray

_Z = 1.959964
_FEW_EVENTS = 10  # Wilson's interval covers in only 84% of runs at some rates that give fewer
_FEWEST_BATCHES, _MOST_BATCHES = 3, 10  # enough to estimate a variance, and each as long as can be
_LEAST_CORRELATION = 0.2  # chance gives this in under 1% of series of 200 independent values


def rate_interval(events: float, trials: float, design_effect: float = 1) -> tuple[float, float]:
    """Wilson's interval, with Poisson's limit on a side that has few events.

    It holds too if the trials went on until some number of events. Where events come in bursts,
    `design_effect` is their count's variance over that of independent ones.
    """
    if not trials:
        return 0.0, 1.0
    hits, misses = events / design_effect, (trials - events) / design_effect
    total = hits + misses
    centre, reach = hits + _Z**2 / 2, _Z * math.sqrt(hits * misses / total + _Z**2 / 4)
    low, high = ((centre + sign * reach) / (total + _Z**2) for sign in (-1, 1))
    if hits < _FEW_EVENTS:
        low = min(low, _least_poisson_mean(hits) / total)
    if misses < _FEW_EVENTS:
        high = max(high, 1 - _least_poisson_mean(misses) / total)
    return max(low, 0.0), min(high, 1.0)


def _least_poisson_mean(events: float) -> float:
    """By Byar's approximation."""
    if not events:
        return 0.0
    return events * max(0, 1 - 1 / (9 * events) - _Z / (3 * math.sqrt(events))) ** 3


def correlation_length(series: NDArray[np.float64], negligible: float = 0) -> float:
    """How many neighbours vary together: the integrated autocorrelation time, at least 1.

    Changes that are smaller than `negligible` count for little.
    """
    spectrum = abs(np.fft.rfft(series - series.mean(), 2 << len(series).bit_length())) ** 2
    covariances = np.fft.irfft(spectrum)[: len(series)] / len(series)
    variance = covariances[0] + negligible**2
    unbroken = np.logical_and.accumulate(covariances[1:] > _LEAST_CORRELATION * variance)
    return float(1 + 2 * (covariances[1:][unbroken] / variance).sum())


def variance_of_sum(residuals: NDArray[np.float64], length: float) -> float:
    """Of a series less its mean, whose correlation_length() is `length`.

    It is taken between batches too, and then enlarged as Student's t is over the normal quantile.
    """
    count = int(len(residuals) / (4 * length - 3))  # a batch outlasts the correlation by far
    count = min(max(count, _FEWEST_BATCHES), _MOST_BATCHES)
    sums = np.array([batch.sum() for batch in np.array_split(residuals, count)])
    student = _Z + 2.4 / (count - 2)  # within 2%
    batched = sums @ sums * count / (count - 1) * (student / _Z) ** 2
    return float(max(residuals @ residuals, batched))
