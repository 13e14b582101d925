"""The SNR at which a curve loses a given share of its packets, and the search for it."""

import math
from collections.abc import Generator, Sequence
from statistics import NormalDist

from ..._support.checked import checked
from .._tally import Tally
from .experiment import PacketPoint, PacketPoints, by_curve, check_target

# A probe ends at so many lost packets, or when the target would have lost so many.
_PROBE_LOSSES = 5


@checked
def required_snr(points: PacketPoints, target: float) -> tuple[float, float, float]:
    """The SNR in dB at which a curve's loss falls to `target`, and the ends of a 95% interval.

    It is interpolated between two points, on the scale of the normal quantile. The ends are where
    the ends of the points' own intervals pass the target, so the interval is somewhat too wide. A
    value beyond the points' SNRs is infinite.

    Args:
        points: Of one `PacketCurve`.
        target: A share of packets lost, such as 0.01.

    Example:
        >>> from gnuradio import stbc
        >>> from gnuradio.stbc.simulation import PacketCurve, PacketExperiment, simulate
        >>> curve = PacketCurve(stbc.alamouti_code(), stbc.qam(4), ldpc="1/2", packet_bytes=100)
        >>> points = simulate(PacketExperiment([curve], range(30), target=0.1))
        >>> snr_db, low, high = required_snr(points, 0.1)
        >>> 4 < low < snr_db < high < 8
        True
    """
    check_target(target)
    if len(by_curve(points)) != 1:
        raise ValueError(f"points must be those of one curve, not of {len(by_curve(points))}")
    points = sorted(points, key=lambda point: point.snr_db)
    # The crossing lies between the last point that is surely above and the first surely below.
    below = next((i for i, p in enumerate(points) if _is_below(p, target)), len(points))
    above = max((i for i in range(below) if _is_above(points[i], target)), default=0)
    near = points[above : below + 1]
    snrs = [point.snr_db for point in near]
    lows, highs = zip(*(point.interval for point in near), strict=True)
    # Half a packet keeps a rate of 0 or 1 on the scale.
    rates = [min(max(p.packets_lost, 0.5), p.packets - 0.5) / max(p.packets, 1) for p in near]
    return (
        _crossing(snrs, rates, target),
        min(_crossing(snrs, lows, target), snrs[-1]),
        max(_crossing(snrs, highs, target), snrs[0]),
    )


def _is_above(point: PacketPoint, target: float) -> bool:
    return point.interval[0] > target


def _is_below(point: PacketPoint, target: float) -> bool:
    return point.interval[1] <= target


def _crossing(snrs: Sequence[float], rates: Sequence[float], target: float) -> float:
    after = next((i for i, rate in enumerate(rates) if rate <= target), None)
    if not after:
        return math.inf if after is None else -math.inf
    if rates[after] <= 0 or rates[after - 1] >= 1:
        return snrs[after - 1 if rates[after] <= 0 else after]
    first, last, wanted = map(NormalDist().inv_cdf, (rates[after - 1], rates[after], target))
    return snrs[after - 1] + (snrs[after] - snrs[after - 1]) * (first - wanted) / (first - last)


class Probe:
    """A rough verdict from a point's first batches. More batches never change it."""

    def __init__(self, target: float) -> None:
        self._target = target
        self.is_above: bool | None = None

    def look(self, point: PacketPoint, done: bool) -> None:
        seen = max(point.packets_lost, point.packets * self._target)
        if self.is_above is None and (done or seen >= _PROBE_LOSSES):
            self.is_above = point.per > self._target


class TargetSearch:
    """The plan that bisects each curve's SNRs by probes, and then finishes the points from one that
    is surely above the target to one that is surely below. Those are the points of a whole sweep.
    """

    def __init__(
        self,
        tallies: Sequence[Tally[PacketPoint]],
        probes: Sequence[Probe],
        snrs: int,
        target: float,
    ) -> None:
        self.tallies, self._probes, self._target = tallies, probes, target
        firsts = range(0, len(tallies), snrs)
        self._found: dict[int, range] = {}
        self._searches = {first: self._search(first, first + snrs - 1) for first in firsts}
        self._progress = dict.fromkeys(firsts, 0.0)

    def wanted(self) -> list[int]:
        numbers = (next(search, None) for search in self._searches.values())
        return [number for number in numbers if number is not None]

    def progress(self) -> float:
        return sum(self._progress.values()) / len(self._progress)

    def finished(self) -> list[PacketPoint]:
        return [self.tallies[n].point for first in sorted(self._found) for n in self._found[first]]

    def _search(self, first: int, last: int) -> Generator[int, None, None]:
        """Yields the number of the point that it waits for."""
        low, high = first, last
        while high - low > 1:
            middle = (low + high) // 2
            while self._probes[middle].is_above is None:
                yield middle
            low, high = (middle, high) if self._probes[middle].is_above else (low, middle)
        while not _is_above((yield from self._finish(first, low)), self._target) and low > first:
            low -= 1
        high = low
        while not _is_below((yield from self._finish(first, high)), self._target) and high < last:
            high += 1
        self._found[first], self._progress[first] = range(low, high + 1), 1

    def _finish(self, first: int, number: int) -> Generator[int, None, PacketPoint]:
        # Nobody knows how many points are left, so each stands for a share of the rest.
        tally, before = self.tallies[number], self._progress[first]
        while not tally.done:
            self._progress[first] = before + (1 - before) * tally.progress / 3
            yield number
        return tally.point
