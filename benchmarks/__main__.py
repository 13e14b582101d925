"""Prints the benchmarks as Markdown tables."""

import argparse
import importlib
import inspect
import os
import pkgutil
from collections.abc import Callable, Iterator
from pathlib import Path

# A BLAS thread that spins after NumPy has made the data would be counted as decoding time.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

from gnuradio import stbc
from gnuradio.stbc import _native

from .measuring import Effort, Median, Row
from .other_commit import built_commit

Section = Callable[[Effort], Iterator[Row]]


def _sections() -> dict[str, Section]:
    """A section is any public function in this folder that is declared to give `Iterator[Row]`."""
    found: dict[str, Section] = {}
    for entry in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if entry.name.startswith("_"):
            continue
        module = importlib.import_module(f"{__package__}.{entry.name}")
        for name, value in vars(module).items():
            if name.startswith("_") or not inspect.isfunction(value):
                continue
            is_section = value.__annotations__.get("return") == Iterator[Row]
            if is_section and found.setdefault(name, value) is not value:
                raise RuntimeError(f"two sections are called {name}")
    return found


def _number(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _figure(value: float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, Median) and value.low < value.high:
        return f"{_number(value)} ({_number(value.low)} to {_number(value.high)})"
    return _number(value)


def _line(row: Row) -> str:
    walls = " against ".join(map(_figure, row.walls))
    note = "; ".join(filter(None, [walls and f"by the wall clock {walls}", row.note]))
    return f"| {' | '.join([row.case, *map(_figure, (row.ours, row.peer, row.ratio)), note])} |"


def _plot(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.5, 4.2), layout="constrained")
    axes = figure.subplots()
    ratios = {row.case: row.ratio for row in rows if row.ratio is not None}
    axes.bar_label(axes.barh(list(ratios), list(ratios.values())), fmt="%.0fx", padding=3)
    title = f"8x2, g=2, one thread, {stbc.instruction_set()}"
    axes.set(xscale="log", xlabel="times the speed of IT++", title=title)
    axes.set_xlim(1, 2 * max(ratios.values()))
    axes.invert_yaxis()
    figure.savefig(path, dpi=100)


def _options(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(names)}; default all")
    parser.add_argument(
        "--quick", action="store_true", help="small runs that check correctness only"
    )
    parser.add_argument("--runs", type=int, help="how many runs make each median; default 15")
    parser.add_argument(
        "--instruction-set",
        choices=_native.instruction_sets(),
        help="for our kernels, in the other commit too; default the best",
    )
    other = parser.add_mutually_exclusive_group()
    other.add_argument(
        "--against", metavar="COMMIT", help="build this commit, tag or branch, and compare with it"
    )
    other.add_argument(
        "--release",
        type=Path,
        metavar="TREE",
        help="compare with a checkout that is already built",
    )
    parser.add_argument("--plot", type=Path, help="draw the headline section into this file")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(names):
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(names)}")
    if options.runs is not None and options.runs < 1:
        parser.error("--runs must be at least 1")
    if options.release and not (options.release / "build/python/gnuradio/stbc").is_dir():
        parser.error(f"{options.release} is not built; run ./run build there")
    if options.against:
        try:
            options.release = built_commit(options.against)
        except ValueError as error:
            parser.error(str(error))
    return options


def main() -> None:
    sections = _sections()
    options = _options(list(sections))
    if options.instruction_set:
        _native.use_instruction_set(options.instruction_set)
    effort = Effort(options.quick, options.runs, options.release)
    print(
        f"Instruction set: {stbc.instruction_set()}. Cores: {os.cpu_count()}. "
        f"Medians of {effort.repeats} runs, with their ranges."
    )
    for name in options.sections or sections:
        print(f"\n{name}: {inspect.getdoc(sections[name])}\n")
        print("| case | ours | peer | ratio | note |\n|---|--:|--:|--:|---|")
        rows = []
        for row in sections[name](effort):
            rows.append(row)
            print(_line(row), flush=True)
        if name == "headline" and options.plot:
            _plot(rows, options.plot)


if __name__ == "__main__":
    main()
