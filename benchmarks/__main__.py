"""Prints the benchmarks as Markdown tables."""

import argparse
import os
from pathlib import Path

# A BLAS thread that spins after NumPy has made the data would be counted as decoding time.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

from gnuradio.stbc import _native

from . import decoding, packets, scaling, simulating, streaming
from .measuring import Effort, Row

SECTIONS = {
    section.__name__: section
    for section in (
        decoding.headline,
        decoding.fade,
        decoding.large_groups,
        decoding.soft_search,
        streaming.flowgraph,
        streaming.channel,
        scaling.antennas,
        scaling.memory,
        simulating.simulator,
        packets.receiver,
        packets.recordings,
    )
}


def _number(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _line(row: Row, effort: Effort) -> str:
    target = "" if row.target is None else f"{row.target:g}"
    if row.target is not None and row.ratio < row.target and not effort.quick:
        target += " MISSED"
    cells = (row.case, _number(row.ours), _number(row.peer), _number(row.ratio), target, row.note)
    return f"| {' | '.join(cells)} |"


def _plot(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.5, 4.2), layout="constrained")
    axes = figure.subplots()
    cases = [row.case for row in rows]
    axes.barh(cases, [row.ratio for row in rows], label="measured")
    for row in rows:
        axes.text(10.5, row.case, f"{row.ratio:.0f}x", color="white", va="center")
    axes.plot([row.target for row in rows], cases, "k|", markersize=16, label="target")
    title = f"8x2, g=2, one thread, {_native.instruction_set()}"
    axes.set(xscale="log", xlim=(10, 8000), xlabel="times the speed of IT++", title=title)
    axes.invert_yaxis()
    axes.legend(loc="upper right")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    parser.add_argument(
        "--quick", action="store_true", help="small runs that check correctness only"
    )
    parser.add_argument("--instruction-set", choices=_native.instruction_sets())
    parser.add_argument("--plot", type=Path, help="draw the headline section into this file")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    if options.instruction_set:
        _native.use_instruction_set(options.instruction_set)
    effort = Effort(options.quick)
    print(f"Instruction set: {_native.instruction_set()}. Medians of {effort.repeats} runs.")
    for name in options.sections or SECTIONS:
        print(f"\n{name}: {SECTIONS[name].__doc__}\n")
        print("| case | ours | peer | ratio | target | note |\n|---|--:|--:|--:|--:|---|")
        rows = []
        for row in SECTIONS[name](effort):
            rows.append(row)
            print(_line(row, effort), flush=True)
        if name == "headline" and options.plot:
            _plot(rows, options.plot)


if __name__ == "__main__":
    main()
