"""How the time of `gr_stbc score` grows with the trial's length."""

import contextlib
import dataclasses
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

from gnuradio.stbc.cli import main

from .measuring import Effort, Rate, Row, compare, mega_rate

SHORT, LONG = 1000, (10_000, 100_000)
MOST_RUNS = 3  # the longest trial takes a minute
ENTRY = ["--code", "multiplexing:1", "--constellation", "16qam", "--packet-bytes", "32"]


def _gr_stbc(*words: object) -> str:
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        main([str(word) for word in words])
    return printed.getvalue()


def _score_rates(folder: Path, packets: int) -> tuple[Rate, Rate]:
    """Of a recording of the trial, and of one in which no packet is the trial's."""
    own, other = folder / f"own-{packets}", folder / f"other-{packets}"
    for seed, name in enumerate((other, own)):
        other.with_suffix(".sigmf-data").unlink(missing_ok=True)
        _gr_stbc("trial", "-o", name, *ENTRY, "--packets", packets, "--seed", seed)

    def rate(trial: Path, expected: str) -> Rate:
        def score() -> None:
            printed = _gr_stbc("score", own, "--trial", trial)
            if expected not in " ".join(printed.split()):
                raise RuntimeError(f"score did not count {packets} packets: {printed}")

        return lambda: 1e3 * mega_rate(score, packets)

    return rate(own, f"{packets} {packets} {packets}"), rate(other, f"({packets} packets seen)")


def scoring(effort: Effort) -> Iterator[Row]:
    """Thousands of packets per CPU-second of score, against a trial of 1,000. Linear time is 1."""
    effort = dataclasses.replace(effort, runs=min(effort.repeats, MOST_RUNS))
    with tempfile.TemporaryDirectory() as folder:
        short = _score_rates(Path(folder), effort.size(SHORT))
        for packets in LONG:
            long = _score_rates(Path(folder), effort.size(packets))
            for case, ours, peer in zip(("", " of another trial"), long, short, strict=True):
                yield compare(f"{packets:,} packets{case}", ours, peer, effort)
