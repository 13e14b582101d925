"""How often a fading channel's capacity is below a rate."""

import functools
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]

# Channels to average over. One with many gains varies little, so fewer give the same accuracy.
_MOST_DRAWS, _LEAST_DRAWS, _GAINS_IN_ALL = 8192, 4, 1 << 21
_NEGLIGIBLE_POWER = 1e-6  # of a component of the channel, over that of the strongest
_MOMENTS_A_PERIOD, _MOST_MOMENTS = 8, 256


class Fading(NamedTuple):
    """Independent Rayleigh fading between each pair of antennas, for the length of one word."""

    num_tx: int
    num_rx: int
    frequencies: tuple[float, ...]  # of the carriers, in cycles a sample
    delays: tuple[float, ...]  # of the paths, in samples
    powers: tuple[float, ...]
    periods: float  # of the greatest Doppler shift


class OutageLimit:
    """The probability that the mean of log2 det(I + snr / num_tx H^H H), over the carriers and the
    time, is below `bits`. `snr` is that of a carrier.

    A Gaussian channel is a direction times an independent length, whose square has a gamma
    distribution. Only the directions are drawn. So the result is smooth, and with one receive
    antenna and still, flat fading it is exact.
    """

    def __init__(self, fading: Fading, bits: float) -> None:
        eigenvalues, self._dimensions = _draw_directions(fading)
        nats = bits * math.log(2) / min(fading.num_tx, fading.num_rx)
        self._needed = _log_scales_for(eigenvalues, nats) + math.log(fading.num_tx)

    def probability(self, snr_db: float) -> float:
        places, logs = _log_gamma_distribution(self._dimensions)
        shortfalls = self._needed - snr_db * math.log(10) / 10
        # Far to the left, the probability goes as a power of the energy.
        beyond = self._dimensions * np.minimum(shortfalls - places[0], 0)
        return float(np.exp(np.interp(shortfalls, places, logs) + beyond).mean())

    def snr_db(self, probability: float) -> float:
        low, high = -300.0, 300.0
        while high - low > 1e-4:
            middle = (low + high) / 2
            low, high = (middle, high) if self.probability(middle) > probability else (low, middle)
        return low


@functools.lru_cache(2)
def _draw_directions(fading: Fading) -> tuple[NDArray[np.float32], int]:
    """For each direction of unit length, the eigenvalues of H^H H at every carrier and moment. And
    how many complex dimensions the directions have.
    """
    sides = sorted([fading.num_tx, fading.num_rx])
    links = math.prod(sides)
    across = _frequency_components(fading)
    along = _time_components(fading.periods, _GAINS_IN_ALL // (len(across) * links))
    draws = _GAINS_IN_ALL // (len(across) * len(along) * links)
    draws = min(max(draws, _LEAST_DRAWS), _MOST_DRAWS)
    shape = (draws, *sides, along.shape[1], 2 * across.shape[1])
    weights = np.random.default_rng(0).standard_normal(shape, np.float32)
    weights /= np.sqrt(np.sum(weights**2, axis=(1, 2, 3, 4), keepdims=True))
    by_carrier = np.tensordot(weights.view(np.complex64), across.astype(np.complex64), (4, 1))
    gains = np.tensordot(by_carrier, along.astype(np.float32), (3, 1)).reshape(draws, *sides, -1)
    if sides[0] == 1:
        eigenvalues = np.sum(gains.real**2 + gains.imag**2, axis=2)
    else:
        matrices = np.moveaxis(gains, 3, 1)
        eigenvalues = np.linalg.eigvalsh(matrices @ matrices.conj().swapaxes(2, 3)).clip(0)
    return eigenvalues.reshape(draws, -1), links * along.shape[1] * across.shape[1]


def _frequency_components(fading: Fading) -> NDArray[Any]:
    """(carriers, components), which independent unit Gaussians weight."""
    powers = np.array(fading.powers) / sum(fading.powers)
    delays, powers = np.array(fading.delays)[powers > 0], powers[powers > 0]
    span, frequencies = np.ptp(delays), np.array(fading.frequencies)
    if not span:
        return np.ones((1, 1))
    # Neighbouring carriers of a long FFT are nearly equal.
    step = max(1, int(len(frequencies) / max(48, 8 * span)))
    paths = np.exp(-2j * np.pi * np.outer(frequencies[step // 2 :: step], delays)) * powers**0.5
    return _principal_components(paths)


def _time_components(periods: float, most_moments: int) -> NDArray[Any]:
    """(moments, components), with Clarke's autocorrelation."""
    if not periods:
        return np.ones((1, 1))
    count = max(1, min(4 + int(_MOMENTS_A_PERIOD * periods), _MOST_MOMENTS, most_moments))
    # Lines at the Chebyshev nodes have that autocorrelation, if they outnumber its turns.
    lines = min(8 + int(2 * np.pi * periods), 4 * _MOST_MOMENTS)
    shifts = periods * np.cos(np.pi * (np.arange(lines) + 0.5) / lines)
    phases = 2 * np.pi * np.outer((np.arange(count) + 0.5) / count, shifts)
    return _principal_components(np.hstack([np.cos(phases), np.sin(phases)]) / lines**0.5)


def _principal_components(factor: NDArray[Any]) -> NDArray[Any]:
    """The fewest columns with the same covariance."""
    shapes, amplitudes, _ = np.linalg.svd(factor, full_matrices=False)
    kept = amplitudes**2 > _NEGLIGIBLE_POWER * amplitudes[0] ** 2
    components: NDArray[Any] = shapes[:, kept] * amplitudes[kept]
    return components


def _log_scales_for(eigenvalues: NDArray[np.float32], nats: float) -> _Floats:
    """For each row, the x at which the mean of log(1 + e^x eigenvalue) is `nats`.

    That mean is convex in x, so Newton's method converges from any start.
    """
    scales = math.log(math.expm1(nats)) - np.log(eigenvalues.mean(axis=1, dtype=float))
    while True:
        snrs = np.exp(scales)[:, None] * eigenvalues
        steps = (np.log1p(snrs).mean(axis=1) - nats) / (snrs / (1 + snrs)).mean(axis=1)
        scales -= steps
        if not abs(steps).max() > 1e-2:  # the error is then its square
            return np.asarray(scales)


@functools.lru_cache(16)
def _log_gamma_distribution(dimensions: int) -> tuple[_Floats, _Floats]:
    """Logs of the energy of so many unit Gaussians, and of the probability of less."""
    reach = 12 / math.sqrt(dimensions)
    places = math.log(dimensions) + np.linspace(-reach - 20 / dimensions, reach, 1 << 14)
    middles = (places[1:] + places[:-1]) / 2
    sums = np.logaddexp.accumulate(dimensions * middles - np.exp(middles))
    # The sums lack all that lies before the first place, which matters only near it.
    start = len(sums) // 4
    return places[1 + start :], sums[start:] - sums[-1]
