"""Timing by turns, and the rows of the report."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

from gnuradio import gr

Rate = Callable[[], float]


@dataclass(frozen=True)
class Effort:
    """Quick runs check that every benchmark works and agrees with its peer, not its speed."""

    quick: bool

    @property
    def repeats(self) -> int:
        return 1 if self.quick else 15

    def size(self, full: int) -> int:
        return max(2, full // 64) if self.quick else full


@dataclass(frozen=True)
class Row:
    case: str
    ours: float
    peer: float
    ratio: float
    target: float | None = None
    note: str = ""


def compare(
    case: str, ours: Rate, peer: Rate, effort: Effort, target: float | None = None, note: str = ""
) -> Row:
    """Medians over alternating runs, so that a drifting machine affects both alike."""
    pairs = [(ours(), peer()) for _ in range(effort.repeats)]
    ours_median, peer_median = (statistics.median(side) for side in zip(*pairs, strict=True))
    ratio = statistics.median(first / second for first, second in pairs)
    return Row(case, ours_median, peer_median, ratio, target, note)


def mega_rate(work: Callable[[], object], items: int) -> float:
    """Millions of items for each second of CPU time, all threads together."""
    start = time.process_time()
    work()
    return items / max(time.process_time() - start, 1e-9) / 1e6


def flowgraph_rate(build: Callable[[gr.top_block], object], items: int) -> Rate:
    def run() -> float:
        graph = gr.top_block()
        build(graph)
        return mega_rate(graph.run, items)

    return run
