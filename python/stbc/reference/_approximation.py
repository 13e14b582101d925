"""Approximate soft output for one group, in double precision. docs/decoding.md gives the method."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codes._parts import Parts

MOST_EXACT_BITS = 8
_Floats = NDArray[np.float64]


class Approximation(NamedTuple):
    """Two estimates of the least metric with a part at a value, each (n, values) for each part."""

    cavity_metrics: list[_Floats]
    list_metrics: list[_Floats]  # infinite for a value that no candidate has
    trust: _Floats  # (n,): the list's share of the result


class _Group:
    """The metric u^T Q u - 2 z^T u, and a Gaussian stand-in for each coordinate's values."""

    def __init__(self, values: list[_Floats], gram: _Floats, matched: _Floats, noise: _Floats):
        self.values, self.gram, self.matched = values, gram, matched
        self.rows = np.arange(gram.shape[1]).reshape(len(values), -1)
        energies = [np.sum(each**2) / len(each) for each in values]
        self.energies = np.repeat(energies, self.rows.shape[1])
        variances = np.concatenate([each.var(axis=0) for each in values])
        signal = np.max(np.einsum("nii->ni", gram) * variances, axis=1)
        self.noise = np.maximum(noise, 4e-6 * signal)[:, None]  # as single precision needs
        self.precisions = self.noise / np.maximum(variances, 1e-6 * self.energies)
        self.shifts = self.precisions * np.concatenate([each.mean(axis=0) for each in values])

    def without(self, others: list[int]) -> tuple[_Floats, _Floats]:
        """Q and z once those parts are left to their stand-ins. Their own rows mean nothing."""
        rows = self.rows[others].ravel()
        block = self.gram[:, rows][:, :, rows] + self.precisions[:, rows, None] * np.eye(len(rows))
        share = np.linalg.solve(block, self.gram[:, rows]).transpose(0, 2, 1)
        pulls = (self.matched + self.shifts)[:, rows, None]
        return self.gram - share @ self.gram[:, rows], self.matched - (share @ pulls)[..., 0]

    def metrics(self, part: int, gram: _Floats, matched: _Floats) -> _Floats:
        """(..., n, values), with every other part at zero."""
        rows, values = self.rows[part], self.values[part]
        squares = np.einsum("vi,nij,vj->nv", values, gram[:, rows][:, :, rows], values)
        return np.asarray(squares - 2 * matched[..., rows] @ values.T)

    def cavity(self, part: int) -> _Floats:
        others = [other for other in range(len(self.values)) if other != part]
        return self.metrics(part, *self.without(others))

    def refine(self, part: int, wanted: NDArray[np.bool_]) -> None:
        """Takes the part's means and variances half way to those of its true values."""
        metrics = self.cavity(part)
        weights = np.exp((metrics.min(axis=1, keepdims=True) - metrics) / (2 * self.noise))
        weights /= weights.sum(axis=1, keepdims=True)
        for row, values in reversed(list(zip(self.rows[part], self.values[part].T, strict=True))):
            inverse, means = self.solve()
            mean, spread, noise = means[:, row], inverse[:, row, row], self.noise[:, 0]
            true_mean = weights @ values
            true_spread = (weights @ values**2 - true_mean**2) / noise
            others = 1 / spread - self.precisions[:, row]
            least = noise / (4 * self.energies[row])
            precision = np.maximum(2 / (spread + true_spread) - others, least)
            self.precisions[wanted, row] = precision[wanted]
            change = (mean + true_mean) / 2 * (others + precision) - mean / spread
            self.shifts[wanted, row] += change[wanted]

    def solve(self) -> tuple[_Floats, _Floats]:
        """With the stand-ins: the covariance over the noise, and the means."""
        inverse = np.linalg.inv(self.gram + self.precisions[..., None] * np.eye(self.rows.size))
        return inverse, np.einsum("nij,nj->ni", inverse, self.matched + self.shifts)

    def metric(self, u: _Floats) -> _Floats:
        slopes = np.einsum("nij,...nj->...ni", self.gram, u) - 2 * self.matched
        return np.asarray(np.sum(u * slopes, axis=-1))

    def order_from(self, first: int) -> list[int]:
        return [(first + step) % len(self.values) for step in range(len(self.values))]

    def margin(self, first: int) -> _Floats:
        """The signal-to-noise ratio between neighbouring values, for the least sure decision."""
        order, least = self.order_from(first), np.full(len(self.gram), np.inf)
        for position, part in enumerate(order):
            if position and len(self.values[part]) > 1:
                rows, (gram, _) = self.rows[part], self.without(order[position + 1 :])
                own = np.maximum(np.linalg.eigvalsh(gram[:, rows][:, :, rows]), 1e-30)
                least = np.minimum(least, _spacing(self.values[part]) / np.mean(1 / own, axis=1))
        return np.asarray(least / self.noise[:, 0])

    def complete(self, first: int, starts: NDArray[np.intp]) -> tuple[NDArray[np.intp], _Floats]:
        """Decision feedback from (candidates, n) values of the first part.

        Returns the candidates' value of each part, and their metrics.
        """
        order = self.order_from(first)
        choices = np.broadcast_to(starts, (len(order), *starts.shape)).copy()
        u = np.zeros((*starts.shape, self.rows.size))
        for position, part in enumerate(order):
            if position:
                gram, matched = self.without(order[position + 1 :])
                rest = matched - np.einsum("nij,cnj->cni", gram, u)
                choices[part] = self.metrics(part, gram, rest).argmin(axis=2)
            u[..., self.rows[part]] = self.values[part][choices[part]]
        return choices, self.metric(u)

    def trust(self, best: _Floats, discount: _Floats) -> _Floats:
        """The share of the result for a list whose least metric is `best`."""
        margin = np.mean([self.margin(first) for first in range(len(self.values))], axis=0)
        _, means = self.solve()
        offsets = means - self.shifts / self.precisions
        least = self.metric(means) + np.sum(self.precisions * offsets**2, axis=1)
        allowed = 0.6 * np.sqrt(self.rows.size) + margin / 4
        fit = allowed / np.maximum((best - least) / (2 * self.noise[:, 0]), allowed)
        trust = fit**2 * np.clip((margin - 0.5) / 6, 0, 1)
        return np.where(margin < 100, trust * discount, trust)


def in_search_order(members: list[int]) -> list[int]:
    """Keeps a symbol's I and Q apart, since a channel that hides one may hide the other."""
    stride = next(odd for odd in itertools.count(3, 2) if math.gcd(odd, len(members)) == 1)
    return [members[step * stride % len(members)] for step in range(len(members))]


def approximate(
    parts: Parts, members: list[int], gram: _Floats, matched: _Floats, noise_variance: _Floats
) -> Approximation:
    """`members` are the group's parts, `gram` is (n, rows, rows) and `matched` (n, rows)."""
    group = _Group([parts.values(part) for part in members], gram, matched, noise_variance / 2)
    if gram.shape[1] > 4:
        unsure = group.margin(0) < 8
        for part in reversed(range(len(members))):
            group.refine(part, unsure)
    cavities = [group.cavity(part) for part in range(len(members))]
    minima = [np.full(each.shape, np.inf) for each in cavities]
    for first, member in enumerate(members):
        starts = _best_and_rivals(cavities[first], _bits_of(parts, member))
        choices, metrics = group.complete(first, starts)
        for least, chosen in zip(minima, choices, strict=True):
            np.minimum.at(least, (np.arange(len(gram)), chosen), metrics)
    discount = noise_variance / 2 / group.noise[:, 0]
    trust = group.trust(minima[0].min(axis=1), discount)
    return Approximation([discount[:, None] * each for each in cavities], minima, trust)


def _bits_of(parts: Parts, part: int) -> list[NDArray[np.bool_]]:
    """For each bit that the part owns, the values in which it is 1."""
    values = parts.value_of_point(part)
    shares = [np.bincount(values, ones) / np.bincount(values) for ones in parts.bit_masks()]
    return [share == 1 for share in shares if share.max() == 1]


def _best_and_rivals(metrics: _Floats, bits: list[NDArray[np.bool_]]) -> NDArray[np.intp]:
    best = metrics.argmin(axis=1)
    rivals = [np.where(ones != ones[best, None], metrics, np.inf).argmin(axis=1) for ones in bits]
    return np.array([best, *rivals])


def _spacing(values: _Floats) -> float:
    """The mean square distance to the nearest other value."""
    return float(np.sort(np.sum((values[:, None] - values) ** 2, axis=2))[:, 1].mean())
