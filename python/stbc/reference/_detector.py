"""Maximum likelihood by trying every candidate of every group, in double precision."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import Code, require_decodable
from ..codes._constellations import Constellation, points_of
from ..codes._parts import Parts
from ._approximation import MOST_EXACT_BITS, approximate, in_search_order

_CANDIDATES_AT_ONCE = 4096
_Floats = NDArray[np.float64]


class Detector:
    """`y` is (n, block_length, num_rx) and `h` is (n, num_tx, num_rx), both finite."""

    def __init__(
        self, code: Code, constellation: Constellation, soft: bool, exact: bool = True
    ) -> None:
        self._code, self._weights = code, code.weights
        self._parts = Parts(constellation, labelled=soft)
        self.bits_per_symbol = self._parts.bits_per_symbol
        self._groups = self._parts.joint(code)
        require_decodable(code, points_of(constellation), soft, exact)
        self._exact = exact
        if not exact:
            self._groups = [in_search_order(parts) for parts in self._groups]

    def decide(self, y: NDArray[Any], h: NDArray[Any]) -> NDArray[np.uint8]:
        """Indices (n, num_symbols)."""
        metrics = np.zeros((len(y), self._code.num_symbols, len(self._parts.points)))
        for parts, gram, matched in self._statistics(y, h):
            metrics += self._point_metrics(parts, self._minima(parts, gram, matched, True))
        return np.asarray(metrics.argmin(axis=2), np.uint8)

    def gaps(self, y: NDArray[Any], h: NDArray[Any], noise_variance: ArrayLike = 1) -> _Floats:
        """(n, num_symbols * bits_per_symbol): least |Y - SH|^2 with a bit 0, less that with 1.

        Only approximate gaps depend on the noise variance.
        """
        gaps = np.zeros((len(y), self._code.num_symbols * self.bits_per_symbol))
        for parts, gram, matched in self._statistics(y, h):
            if self._exact or self._parts.bits_in(parts) <= MOST_EXACT_BITS:
                gaps += self._gaps_of(parts, self._minima(parts, gram, matched, False))
                continue
            found = approximate(self._parts, parts, gram, matched, np.asarray(noise_variance))
            gaps += (1 - found.trust[:, None]) * self._gaps_of(parts, found.cavity_metrics)
            gaps += found.trust[:, None] * self._gaps_of(parts, found.list_metrics)
        return gaps

    def _statistics(
        self, y: NDArray[Any], h: NDArray[Any]
    ) -> Iterator[tuple[list[int], _Floats, _Floats]]:
        """Each group's parts, Q and z."""
        images = (self._weights @ h[:, None].astype(complex)).reshape(
            len(y), len(self._weights), -1
        )
        matched = (images.conj() @ y.reshape(len(y), -1, 1)).real
        for parts in self._groups:
            rows = [row for part in parts for row in self._parts.rows(part)]
            gram = (images[:, rows].conj() @ images[:, rows].transpose(0, 2, 1)).real
            yield parts, gram, matched[:, rows, 0]

    def _point_metrics(self, parts: list[int], minima: list[_Floats]) -> _Floats:
        """(n, num_symbols, points): what a group adds to the metric of a symbol at a point."""
        metrics = np.zeros((len(minima[0]), self._code.num_symbols, len(self._parts.points)))
        for part, least in zip(parts, minima, strict=True):
            metrics[:, part // self._parts.per_symbol] += least[:, self._parts.value_of_point(part)]
        return metrics

    def _gaps_of(self, parts: list[int], minima: list[_Floats]) -> _Floats:
        """Zero for the bits of other groups."""
        metrics = self._point_metrics(parts, minima)
        gaps = [
            metrics[..., ~ones].min(axis=2) - metrics[..., ones].min(axis=2)
            for ones in self._parts.bit_masks()
        ]
        return np.reshape(np.stack(gaps, axis=2), (len(metrics), -1))

    def _minima(
        self, parts: list[int], gram: _Floats, matched: _Floats, break_ties: bool
    ) -> list[_Floats]:
        """For each part, (n, values): the least of u^T Q u - 2 z^T u with the part at each value.

        With `break_ties`, 0 at the one best candidate and 1 elsewhere: if several tie, the parts
        must not each follow a different one.
        """
        sizes = [len(self._parts.values(part)) for part in parts]
        minima = [np.full((len(gram), size), np.inf) for size in sizes]
        best, winner = np.full(len(gram), np.inf), np.zeros((len(gram), len(parts)), int)
        for choices, u in self._candidates(parts, sizes):
            squares = (u[:, :, None] * u[:, None, :]).reshape(len(u), -1)
            metric = gram.reshape(len(gram), -1) @ squares.T - 2 * matched @ u.T
            better = metric.min(axis=1) < best
            best[better], winner[better] = metric[better].min(1), choices[metric[better].argmin(1)]
            for least, values in zip([] if break_ties else minima, choices.T, strict=False):
                for value in np.unique(values):
                    least[:, value] = np.minimum(least[:, value], metric[:, values == value].min(1))
        if break_ties:
            return [1 - np.eye(size)[chosen] for size, chosen in zip(sizes, winner.T, strict=True)]
        return [least - best[:, None] for least in minima]

    def _candidates(
        self, parts: list[int], sizes: list[int]
    ) -> Iterator[tuple[NDArray[np.intp], _Floats]]:
        total = int(np.prod(sizes))
        for start in range(0, total, _CANDIDATES_AT_ONCE):
            choices = np.unravel_index(
                np.arange(start, min(total, start + _CANDIDATES_AT_ONCE)), sizes
            )
            values = [
                self._parts.values(part)[chosen]
                for part, chosen in zip(parts, choices, strict=True)
            ]
            yield np.transpose(choices), np.hstack(values)
