"""Maximum likelihood by trying every candidate of every group, in double precision."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._constellations import Constellation
from .._native import MAX_JOINT_BITS, MAX_POINTS, Code

_CANDIDATES_AT_ONCE = 4096
_Floats = NDArray[np.float64]


class Detector:
    """`y` is (n, block_length, num_rx) and `h` is (n, num_tx, num_rx), both finite."""

    def __init__(self, code: Code, constellation: Constellation, soft: bool) -> None:
        self._code, self._weights = code, code.weights
        self._points = _checked_points(constellation, soft)
        self.bits_per_symbol = (len(self._points) - 1).bit_length()
        # A part is what a search chooses: one axis of a symbol, or its whole point.
        in_phase, quadrature = _levels(self._points.real), _levels(self._points.imag)
        cells = in_phase * (quadrature.max() + 1) + quadrature
        by_axis = sorted(cells) == list(range((in_phase.max() + 1) * (quadrature.max() + 1)))
        if by_axis and (not soft or self._bits_follow(in_phase, quadrature)):
            self._value_of_point = [in_phase, quadrature]
        else:
            self._value_of_point = [np.arange(len(self._points))]
        self._groups = self._joint_parts()

    def decide(self, y: NDArray[Any], h: NDArray[Any]) -> NDArray[np.uint8]:
        """Indices (n, num_symbols)."""
        return np.asarray(self._point_metrics(y, h, break_ties=True).argmin(axis=2), np.uint8)

    def gaps(self, y: NDArray[Any], h: NDArray[Any]) -> _Floats:
        """(n, num_symbols * bits_per_symbol): least |Y - SH|^2 with a bit 0, less that with 1."""
        metrics = self._point_metrics(y, h, break_ties=False)
        gaps = [
            metrics[..., ~ones].min(axis=2) - metrics[..., ones].min(axis=2)
            for ones in self._bits()
        ]
        return np.stack(gaps, axis=2).reshape(len(y), -1)

    def _point_metrics(self, y: NDArray[Any], h: NDArray[Any], break_ties: bool) -> _Floats:
        """(n, num_symbols, points): the least metric with a symbol at a point, less a constant."""
        images = (self._weights @ h[:, None].astype(complex)).reshape(len(y), len(self._weights), -1)
        matched = (images.conj() @ y.reshape(len(y), -1, 1)).real
        parts_per_symbol = len(self._value_of_point)
        metrics = np.zeros((len(y), self._code.num_symbols, len(self._points)))
        for parts in self._groups:
            rows = [row for part in parts for row in self._rows(part)]
            gram = (images[:, rows].conj() @ images[:, rows].transpose(0, 2, 1)).real
            minima = self._minima(parts, gram, matched[:, rows, 0], break_ties)
            for part, least in zip(parts, minima, strict=True):
                symbol, axis = divmod(part, parts_per_symbol)
                metrics[:, symbol] += least[:, self._value_of_point[axis]]
        return metrics

    def _minima(
        self, parts: list[int], gram: _Floats, matched: _Floats, break_ties: bool
    ) -> list[_Floats]:
        """For each part, (n, values): the least of u^T Q u - 2 z^T u with the part at each value.

        With `break_ties`, 0 at the one best candidate and 1 elsewhere: if several tie, the parts
        must not each follow a different one.
        """
        sizes = [len(self._values(part)) for part in parts]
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
            choices = np.unravel_index(np.arange(start, min(total, start + _CANDIDATES_AT_ONCE)), sizes)
            values = [self._values(part)[chosen] for part, chosen in zip(parts, choices, strict=True)]
            yield np.transpose(choices), np.hstack(values)

    def _rows(self, part: int) -> list[int]:
        return [part] if len(self._value_of_point) == 2 else [2 * part, 2 * part + 1]

    def _values(self, part: int) -> _Floats:
        """(values, rows) of a part."""
        examples = np.unique(self._value_of_point[part % len(self._value_of_point)], True)[1]
        coordinates = np.column_stack([self._points.real, self._points.imag])
        return coordinates[examples][:, [row % 2 for row in self._rows(part)]]

    def _joint_parts(self) -> list[list[int]]:
        joint: list[set[int]] = []
        for group in self._code.groups:
            parts = {weight * len(self._value_of_point) // 2 for weight in group}
            touching = [known for known in joint if known & parts]
            joint = [known for known in joint if not known & parts] + [parts.union(*touching)]
        bits = max(sum(np.log2(len(self._values(part))) for part in parts) for parts in joint)
        if bits > MAX_JOINT_BITS + 1e-9:
            raise ValueError(
                f"code {self._code.name} with {len(self._points)} points needs {bits:g} bits "
                f"decided jointly; the limit is {MAX_JOINT_BITS} bits, so use a smaller "
                "constellation or a code with smaller groups"
            )
        return [sorted(parts) for parts in joint]

    def _bits(self) -> list[NDArray[np.bool_]]:
        indices = np.arange(len(self._points))
        return [indices >> shift & 1 == 1 for shift in reversed(range(self.bits_per_symbol))]

    def _bits_follow(self, *axes: NDArray[np.intp]) -> bool:
        """Whether each bit is settled by one axis alone."""
        return all(any(set(a[ones]).isdisjoint(a[~ones]) for a in axes) for ones in self._bits())


def _levels(values: _Floats) -> NDArray[np.intp]:
    """The rank of each value, counting those that agree to single precision as one."""
    ordered = np.sort(values)
    steps = ordered[1:][np.diff(ordered) > 5e-7 * abs(ordered).max()]
    return np.searchsorted(steps, values, side="right")


def _checked_points(constellation: Constellation, soft: bool) -> NDArray[np.complex128]:
    if constellation is None or constellation.dimensionality() != 1:
        raise ValueError("a constellation of dimensionality 1 must be given")
    points = np.array(constellation.points(), complex)
    if not 2 <= len(points) <= MAX_POINTS or not np.isfinite(points).all():
        raise ValueError(f"the constellation needs from 2 to {MAX_POINTS} finite points")
    if soft and len(points).bit_count() != 1:
        raise ValueError(f"to carry bits a constellation needs 2, 4, 8, ... points, not {len(points)}")
    return points
