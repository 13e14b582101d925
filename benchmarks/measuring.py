"""Timing by turns, and the rows of the report."""

import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from gnuradio import gr

Rate = Callable[[], float]


@dataclass(frozen=True)
class Effort:
    """Quick runs check that every benchmark works and agrees with its peer, not its speed."""

    quick: bool
    runs: int | None = None
    other_tree: Path | None = None  # a built one, to compare with

    @property
    def repeats(self) -> int:
        return self.runs or (1 if self.quick else 15)

    def size(self, full: int) -> int:
        return max(2, full // 64) if self.quick else full


class Speed(float):
    """A rate for each second of CPU time, with that for each second of the wall clock."""

    wall: float


class Median(float):
    """The median of several runs, with their range."""

    low: float
    high: float


def median(runs: Iterable[float]) -> Median:
    values = sorted(runs)
    result = Median(statistics.median(values))
    result.low, result.high = values[0], values[-1]
    return result


@dataclass(frozen=True)
class Row:
    """A figure that is a `Median` is shown with its range."""

    case: str
    ours: float
    peer: float | None = None
    ratio: float | None = None
    note: str = ""
    walls: tuple[float, ...] = ()  # ours and the peer's, by the wall clock


def _walls(*sides: Iterable[float]) -> tuple[float, ...]:
    walls = [[run.wall for run in runs if isinstance(run, Speed)] for runs in sides]
    return tuple(map(median, walls)) if all(walls) else ()


def measure(case: str, ours: Rate, effort: Effort, *, note: str = "", wall: bool = False) -> Row:
    """A figure that has no peer."""
    runs = [ours() for _ in range(effort.repeats)]
    return Row(case, median(runs), note=note, walls=_walls(runs) if wall else ())


def compare(
    case: str,
    ours: Rate,
    peer: Rate,
    effort: Effort,
    *,
    note: str = "",
    wall: bool = False,
) -> Row:
    """Medians over alternating runs, so that a drifting machine affects both alike."""
    pairs = [(ours(), peer()) for _ in range(effort.repeats)]
    our_runs, peer_runs = zip(*pairs, strict=True)
    ratio = median(first / second for first, second in pairs)
    walls = _walls(our_runs, peer_runs) if wall else ()
    return Row(case, median(our_runs), median(peer_runs), ratio, note=note, walls=walls)


def mega_rate(work: Callable[[], object], items: int) -> Speed:
    """Millions of items for each second of CPU time, all threads together."""
    cpu_start, wall_start = time.process_time(), time.perf_counter()
    work()
    speed = Speed(items / max(time.process_time() - cpu_start, 1e-9) / 1e6)
    speed.wall = items / max(time.perf_counter() - wall_start, 1e-9) / 1e6
    return speed


def flowgraph_rate(build: Callable[[gr.top_block], object], items: int) -> Rate:
    def run() -> float:
        graph = gr.top_block()
        build(graph)
        return mega_rate(graph.run, items)

    return run
