"""Simulate error rates in fading. An interrupted run resumes when given again."""

import argparse
import contextlib
import logging
import math
from collections.abc import Callable, Iterator
from pathlib import Path

from .._support.files import check_apart
from ..codes._constellations import named_constellation
from ..simulation import Curve, Experiment, Point, simulate
from ..simulation._conditions import settings
from ._ber_conditions import (
    NAMES,
    add_condition_options,
    conditions_for,
    files_read,
    option_name,
    report_scaling,
)
from ._common import (
    CODE_HELP,
    CONSTELLATION_HELP,
    add_file_options,
    code_from,
    complain,
    print_table,
)
from ._progress import progress_line
from ._simulation_outputs import Outputs

_MOST_SNRS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--code", action="append", required=True, help=f"{CODE_HELP}; repeat it to compare")
    add(
        "--constellation",
        action="append",
        help=f"{CONSTELLATION_HELP}; one for all codes or one for each (default qpsk)",
    )
    add("--rx", type=int, help="receive antennas (default 1, or as many as --channels has)")
    add(
        "--snr",
        default="0:20:2",
        help="dB: one value, a list, or start:stop:step with the stop included (default 0:20:2)",
    )
    add(
        "--errors",
        type=count,
        default=Experiment.errors,
        help="bit errors that end a point (default 1000)",
    )
    add(
        "--max-bits",
        type=count,
        default=Experiment.max_bits,
        help="bits that end a point (default 1e8)",
    )
    add("--seed", type=int, default=Experiment.seed, help="default 0")
    add("--jobs", type=int, help="threads (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers instead")
    add(
        "--csv",
        type=Path,
        metavar="F",
        help="write the results here, and finished batches to F.journal",
    )
    add("--plot", type=Path, metavar="F", help="draw them as .png, .pdf or .svg")
    add(
        "--overwrite",
        action="store_true",
        help="replace the files of a different simulation, once this one has finished",
    )
    add_condition_options(parser)
    add_file_options(parser)


def count(text: str) -> int:
    """A whole number, which may be written like 1e8."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def run(options: argparse.Namespace) -> int:
    experiment = _experiment(options)
    for path in filter(None, (options.csv, options.plot)):
        check_apart([path], files_read(options))
    outputs = Outputs(experiment, options.csv, options.plot, options.overwrite)
    report_scaling(experiment)
    if options.scheduler:
        logging.disable()  # Dask logs tracebacks for what is reported here in one line
    try:
        with _reporting(experiment, outputs) as report:
            points = simulate(
                experiment,
                jobs=options.jobs,
                scheduler=options.scheduler,
                journal=outputs.journal,
                progress=report,
            )
        try:
            outputs.finish(points)
        finally:
            _print_points(points)
    except KeyboardInterrupt:
        complain("finished batches are saved, and the same command resumes", "interrupted")
        return 130
    return 0


def _experiment(options: argparse.Namespace) -> Experiment:
    links = range(_link_count(options))
    names = options.constellation or ["qpsk"]
    given = [code_from(text, options) for text in options.code]
    codes = [given[i % len(given)] for i in links]
    curves = [
        Curve(codes[i], named_constellation(names[i % len(names)]), conditions)
        for i, listed in enumerate(conditions_for(options, [code.num_tx for code in codes]))
        for conditions in listed
    ]
    measured = [h.shape[2] for curve in curves if (h := curve.conditions.channels) is not None]
    num_rx = min(measured, default=1) if options.rx is None else options.rx
    snr_db = [snr for part in options.snr.replace(",", " ").split() for snr in _snr_values(part)]
    return Experiment(curves, snr_db, num_rx, options.errors, options.max_bits, options.seed)


def _link_count(options: argparse.Namespace) -> int:
    """Options that are repeated go together in order, so each must be repeated as often."""
    times = {name: len(getattr(options, name) or ()) for name in ("code", "constellation", *NAMES)}
    first, *others = [name for name in times if times[name] > 1] or ["code"]
    for name in others:
        if times[name] != times[first]:
            raise ValueError(
                f"give one {option_name(name)}, or one for each of the {times[first]} of "
                f"{option_name(first)}, not {times[name]}"
            )
    return times[first]


def _snr_values(text: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
        raise ValueError(
            f"--snr takes a number, a list like 0,5,10, or start:stop:step, not {text!r}"
        )
    if len(numbers) == 1:
        return numbers
    start, stop, step = numbers
    if step == 0 or not 0 <= (stop - start) / step < _MOST_SNRS:
        raise ValueError(
            f"--snr {text}: the step must lead from start to stop, in under {_MOST_SNRS} steps"
        )
    return [round(start + i * step, 9) for i in range(int((stop - start) / step + 1e-9) + 1)]


@contextlib.contextmanager
def _reporting(
    experiment: Experiment, outputs: Outputs
) -> Iterator[Callable[[float, list[Point]], None]]:
    """Shows progress, and keeps the CSV up to date with the finished points."""
    total = len(experiment.curves) * len(experiment.snr_db)
    with progress_line() as show:

        def report(fraction: float, finished: list[Point]) -> None:
            outputs.update(finished)
            show(f"{fraction:4.0%}  {len(finished)} of {total} points", len(finished) == total)

        yield report


def _print_points(points: list[Point]) -> None:
    heading = ("code", "constellation", "conditions", "SNR dB", "BER", "95% interval", "bit errors")
    rows = [(*heading, "bits", "codeword error rate"), *map(_row, points)]
    ideal = not any(settings(point.curve.conditions) for point in points)
    print_table([row[:2] + row[3:] for row in rows] if ideal else rows)


def _row(point: Point) -> tuple[object, ...]:
    low, high = point.interval
    ber, interval = (
        (f"{point.ber:.3e}", f"{low:.2e} to {high:.2e}")
        if point.bit_errors
        else (f"< {high:.1e}", "upper bound")
    )
    curve = point.curve
    return (
        curve.code.name,
        curve.constellation_name,
        curve.conditions,
        f"{point.snr_db:g}",
        ber,
        interval,
        point.bit_errors,
        point.bits,
        f"{point.codeword_error_rate:.3e}",
    )
