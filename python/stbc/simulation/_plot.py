"""Error-rate curves, with theory where it applies."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._support.checked import AnyPath, checked
from .._support.files import check_writable, replacing
from .._support.text import plot_text
from ..analysis import theoretical_ber
from ._conditions import Conditions, phrases, settings
from ._experiment import Curve, Experiment, Point, Points

# For each format, a field that stays plain text in the file and so can hold the fingerprint.
_METADATA_FIELD = {".png": "Description", ".pdf": "Keywords", ".svg": "Description"}
_THEORY_STYLES = {"closed form": "-", "union bound": "--", "truncated union bound": ":"}
# The conditions that can take the place of the SNR along the bottom.
_SWEEP_AXES = {
    "k_factor": "Rician K (linear)",
    "tx_correlation": "correlation of neighbouring transmit antennas",
    "rx_correlation": "correlation of neighbouring receive antennas",
    "doppler": "greatest Doppler shift / sample rate",
    "pilots": "pilot samples",
}
# Points without theory are joined, in a way that cannot be taken for it.
_JOINING_LINE = {"linestyle": "-", "linewidth": 2.5, "alpha": 0.2}
_LEGEND_ROWS_INSIDE = 7


def check_plottable(path: AnyPath) -> None:
    if Path(path).suffix.lower() not in _METADATA_FIELD:
        raise ValueError(f"a plot must be a .png, .pdf or .svg file, not {path}")
    check_writable(path)
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ValueError("a plot needs matplotlib, which is not installed") from None


@checked
def plot_results(experiment: Experiment, points: Points, path: AnyPath) -> None:
    """Draws the points, with 95% intervals, to a .png, .pdf or .svg file.

    Triangles are upper bounds, where no error was seen. Thin lines are theory, which is for the
    ideal channel alone. If there is one SNR, and the curves' conditions differ in one number, that
    number goes along the bottom instead of the SNR.
    """
    check_plottable(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    shared, swept = _shared_phrases(experiment.curves), _swept_condition(experiment)
    if swept:
        keys, lowest = _draw_sweep(axes, points, swept, shared), 1.0
    else:
        keys, lowest = _draw_against_snr(axes, experiment, points, shared)
    if any(point.bit_errors == 0 for point in points):
        bound = _key(axes, linestyle="", marker="v", fillstyle="none")
        keys.append((bound, "no errors: upper bound"))
    beside = len(keys) > _LEGEND_ROWS_INSIDE
    if beside:
        figure.set_figwidth(10)
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {"loc": "best"}
    if keys:
        axes.legend(*zip(*keys, strict=True), fontsize="small", **place)
    lowest = min([lowest, 1e-2, *(point.ber or point.interval[1] for point in points)])
    axes.set(yscale="log", ylim=(lowest / 3, 0.7), ylabel="bit error rate")
    axes.set_title(plot_text(_title(experiment, shared, swept)), wrap=True)
    axes.grid(alpha=0.3)
    suffix = Path(path).suffix.lower()
    with replacing(path) as scratch:
        figure.savefig(
            scratch,
            format=suffix[1:],
            dpi=130,
            metadata={_METADATA_FIELD[suffix]: experiment.fingerprint},
        )


def _draw_against_snr(
    axes: Any, experiment: Experiment, points: Sequence[Point], shared: dict[str, str]
) -> tuple[list[tuple[Any, str]], float]:
    """The legend's entries, and the lowest rate that theory reaches."""
    snr_db = np.linspace(min(experiment.snr_db) - 0.5, max(experiment.snr_db) + 0.5, 41)
    keys, kinds, lowest = [], set(), 1.0
    for index, curve in enumerate(experiment.curves):
        own, ideal = _points_on(curve, points), not settings(curve.conditions)
        drawn = _draw_points(axes, own, lambda point: point.snr_db, index, joined=not ideal)
        keys.append((drawn, _label(curve, set(shared))))
        if ideal:
            theory = theoretical_ber(curve.code, curve.constellation, snr_db, experiment.num_rx)
            style = _THEORY_STYLES[theory.kind]
            axes.plot(snr_db, theory.ber, style, color=drawn.get_color(), linewidth=1)
            kinds.add(theory.kind)
            lowest = min(lowest, max(theory.ber[-1], 1e-10))
    keys += [(_key(axes, linestyle=_THEORY_STYLES[k], linewidth=1), k) for k in sorted(kinds)]
    axes.set(xlim=(snr_db[0], snr_db[-1]), xlabel="SNR at each receive antenna (dB)")
    return keys, lowest


def _points_on(curve: Curve, points: Sequence[Point]) -> list[Point]:
    """Points that come back from another process have a copy of their curve."""

    def contents(curve: Curve) -> tuple[object, ...]:
        code = curve.code
        return code.name, code.weights.tolist(), curve.constellation.points(), curve.conditions

    wanted = contents(curve)
    return [p for p in points if p.curve is curve] or [
        p for p in points if contents(p.curve) == wanted
    ]


def _draw_sweep(
    axes: Any, points: Sequence[Point], swept: str, shared: dict[str, str]
) -> list[tuple[Any, str]]:
    def value(point: Point) -> float:
        return float(getattr(point.curve.conditions, swept))

    series: dict[tuple[str, bytes], list[Point]] = {}
    for point in points:
        label = _label(point.curve, {*shared, swept})
        series.setdefault((label, point.curve.code.weights.tobytes()), []).append(point)
    if points and 0 < 10 * min(map(value, points)) <= max(map(value, points)):
        axes.set_xscale("log")
    axes.set_xlabel(_SWEEP_AXES[swept])
    return [
        (_draw_points(axes, own, value, index, joined=True), label)
        for index, ((label, _), own) in enumerate(series.items())
    ]


def _draw_points(
    axes: Any, points: list[Point], place: Callable[[Point], float], index: int, joined: bool
) -> Any:
    colour, marker = f"C{index % 10}", "osD^PXh*"[index % 8]
    seen = sorted((point for point in points if point.bit_errors), key=place)
    places, ber = list(map(place, seen)), np.array([point.ber for point in seen])
    reach = abs(np.reshape([point.interval for point in seen], (-1, 2)).T - ber)
    bounds = [point for point in points if not point.bit_errors]
    highest = [point.interval[1] for point in bounds]
    axes.plot(list(map(place, bounds)), highest, "v", color=colour, fillstyle="none")
    if joined:
        axes.plot(places, ber, color=colour, **_JOINING_LINE)
    drawn = axes.errorbar(places, ber, reach, fmt=marker, color=colour, markersize=4, capsize=2)
    return drawn.lines[0]


def _key(axes: Any, **style: Any) -> Any:
    return axes.plot([], [], color="gray", **style)[0]


def _shared_phrases(curves: Sequence[Curve]) -> dict[str, str]:
    """The conditions that all curves have go in the title, and the rest in the legend."""
    first, *others = (phrases(curve.conditions) for curve in curves)
    return {
        name: words for name, words in first.items() if all(o.get(name) == words for o in others)
    }


def _swept_condition(experiment: Experiment) -> str | None:
    curves = experiment.curves
    values = {name: {getattr(curve.conditions, name) for curve in curves} for name in _SWEEP_AXES}
    varied = [name for name in values if len(values[name]) > 1]
    if len(experiment.snr_db) > 1 or len(varied) != 1:
        return None
    numbers = all(isinstance(value, int | float) and value < np.inf for value in values[varied[0]])
    return varied[0] if numbers else None


def _title(experiment: Experiment, shared: dict[str, str], swept: str | None) -> str:
    models = dict.fromkeys(_model(curve.conditions) for curve in experiment.curves)
    model = " or ".join(models).replace(" fading or R", " or R")
    antennas = f"{experiment.num_rx} receive antenna{'s' * (experiment.num_rx > 1)}"
    snr = [f"SNR {experiment.snr_db[0]:g} dB"] if swept else []
    return ", ".join([model[0].upper() + model[1:], antennas, *snr, *shared.values()])


def _model(conditions: Conditions) -> str:
    if conditions.channels is not None:
        return "measured channels at unit mean power"
    return "Rician fading" if conditions.k_factor else "Rayleigh fading"


def _label(curve: Curve, said_elsewhere: set[str]) -> str:
    bits = curve.bits_per_codeword / curve.code.block_length
    own = [words for name, words in phrases(curve.conditions).items() if name not in said_elsewhere]
    link = [curve.code.name, f"{curve.constellation_name} ({bits:g} bit/use)"]
    return plot_text(", ".join(link + own))
