"""Results as CSV. docs/formats.md describes the columns."""

import csv
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._support.checked import AnyPath, checked
from .._support.files import replacing
from .._support.text import spreadsheet_text
from ._conditions import Conditions, settings
from ._experiment import Experiment, Point
from ._kinds import AnyExperiment, AnyPoints, check_points
from ._packets.experiment import PacketExperiment
from ._packets.results import packet_rows

_COLUMNS = (
    "code,snr_db,ber,bit_errors,bits,ber_low,ber_high,upper_bound_only,codeword_error_rate,"
    "codeword_errors,codewords,constellation,num_rx,seed,experiment,format_version"
)
# Version 2 adds these. A reader of version 1 would take its rows for the ideal channel's.
_CONDITION_COLUMNS = "k_factor,tx_correlation,rx_correlation,doppler,pilots,channels,differential"


@checked
def write_csv(experiment: AnyExperiment, points: AnyPoints, path: AnyPath) -> None:
    """One row a point. Where no error was seen, only the interval's upper end says anything.

    A file already at `path` is replaced only once the new one is whole.
    """
    check_points(experiment, points)
    rows = (
        packet_rows(experiment, points)
        if isinstance(experiment, PacketExperiment)
        else _bit_rows(experiment, points)
    )
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, lineterminator="\n").writerows(rows)


def _bit_rows(experiment: Experiment, points: Sequence[Point]) -> Iterator[Sequence[object]]:
    curves = [*experiment.curves, *(point.curve for point in points)]
    ideal = not any(settings(curve.conditions) for curve in curves)
    common = [experiment.num_rx, experiment.seed, experiment.fingerprint, 1 if ideal else 2]
    yield (_COLUMNS if ideal else f"{_COLUMNS},{_CONDITION_COLUMNS}").split(",")
    for point in points:
        bits = [point.ber, point.bit_errors, point.bits, *(f"{end:.6g}" for end in point.interval)]
        codewords = [point.codeword_error_rate, point.codeword_errors, point.codewords]
        yield [
            spreadsheet_text(point.curve.code.name),
            point.snr_db,
            *bits,
            int(point.bit_errors == 0),
            *codewords,
            point.curve.constellation_name,
            *common,
            *([] if ideal else _condition_cells(point.curve.conditions)),
        ]


def _condition_cells(conditions: Conditions) -> list[object]:
    return [
        conditions.k_factor,
        _correlation_cell(conditions.tx_correlation),
        _correlation_cell(conditions.rx_correlation),
        conditions.doppler,
        conditions.pilots,
        "" if conditions.channels is None else spreadsheet_text(conditions.channels_name),
        int(conditions.differential),
    ]


def _correlation_cell(correlation: Any) -> str:
    """As Python writes it. The brackets keep a spreadsheet from reading a formula."""
    if isinstance(correlation, complex):
        return f"({correlation.real}{correlation.imag:+}j)"
    return repr(np.array(correlation).tolist())
