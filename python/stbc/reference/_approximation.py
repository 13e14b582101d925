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

    def refine(self, part: int) -> None:
        """Takes the part's means and variances half way to those of its true values."""
        metrics = self.cavity(part)
        weights = np.exp((metrics.min(axis=1, keepdims=True) - metrics) / (2 * self.noise))
        weights /= weights.sum(axis=1, keepdims=True)
        for row, values in reversed(list(zip(self.rows[part], self.values[part].T, strict=True))):
            inverse = np.linalg.inv(self.gram + self.precisions[..., None] * np.eye(self.rows.size))
            mean = np.sum(inverse[:, row] * (self.matched + self.shifts), axis=1)
            spread, noise = inverse[:, row, row], self.noise[:, 0]
            true_mean = weights @ values
            true_spread = (weights @ values**2 - true_mean**2) / noise
            others = 1 / spread - self.precisions[:, row]
            least = noise / (4 * self.energies[row])
            self.precisions[:, row] = np.maximum(2 / (spread + true_spread) - others, least)
            total = others + self.precisions[:, row]
            self.shifts[:, row] += (mean + true_mean) / 2 * total - mean / spread

    def complete(
        self, order: list[int], starts: NDArray[np.intp]
    ) -> tuple[NDArray[np.intp], _Floats, _Floats]:
        """Decision feedback from (candidates, n) values of the first part.

        Returns the candidates' value of each part, their metrics, and the metric between
        neighbouring values for the least sure decision.
        """
        choices = np.zeros((len(order), *starts.shape), int)
        u, margin = np.zeros((*starts.shape, self.rows.size)), np.full(len(self.gram), np.inf)
        for position, part in enumerate(order):
            rows, values, choices[part] = self.rows[part], self.values[part], starts
            if position:
                gram, matched = self.without(order[position + 1 :])
                rest = matched - np.einsum("nij,cnj->cni", gram, u)
                choices[part] = self.metrics(part, gram, rest).argmin(axis=2)
                if len(values) > 1:
                    own = np.maximum(np.linalg.eigvalsh(gram[:, rows][:, :, rows]), 1e-30)
                    margin = np.minimum(margin, _spacing(values) / np.mean(1 / own, axis=1))
            u[..., rows] = values[choices[part]]
        metrics = np.sum(u * (np.einsum("nij,cnj->cni", self.gram, u) - 2 * self.matched), axis=2)
        return choices, metrics, margin


def approximate(
    parts: Parts, members: list[int], gram: _Floats, matched: _Floats, noise_variance: _Floats
) -> Approximation:
    """`members` are the group's parts, `gram` is (n, rows, rows) and `matched` (n, rows)."""
    group = _Group([parts.values(part) for part in members], gram, matched, noise_variance / 2)
    count, codewords = len(members), np.arange(len(gram))
    if gram.shape[1] > 4:
        for part in reversed(range(count)):
            group.refine(part)
    cavities = [group.cavity(part) for part in range(count)]
    minima, margins = [np.full(each.shape, np.inf) for each in cavities], []
    stride = next(odd for odd in itertools.count(3, 2) if math.gcd(odd, count) == 1)
    for first, member in enumerate(members):
        order = [(first + stride * position) % count for position in range(count)]
        starts = _best_and_rivals(cavities[first], _bits_of(parts, member))
        choices, metrics, margin = group.complete(order, starts)
        for least, chosen in zip(minima, choices, strict=True):
            np.minimum.at(least, (codewords, chosen), metrics)
        margins.append(margin)
    trust = np.clip((np.mean(margins, axis=0) / group.noise[:, 0] - 0.5) / 6, 0, 1)
    discount = np.reshape(noise_variance / 2, (-1, 1)) / group.noise
    return Approximation([discount * each for each in cavities], minima, trust)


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
