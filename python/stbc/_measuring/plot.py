"""A measurement as a figure: each entry's errors, bits delivered and SNR, against the gain."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._support.text import plot_text
from ..recordings.trials._plan import Trial
from ..recordings.trials._plot import entry_style, save_figure
from .findings import Finding


def plot_findings(trial: Trial, findings: Sequence[Finding], path: Path, suffix: str) -> None:
    from matplotlib.figure import Figure

    findings = sorted(findings, key=lambda finding: finding.gain)
    gains = np.array([finding.gain for finding in findings])
    span = max(np.ptp(gains), 2)
    figure = Figure(figsize=(11, 7), layout="constrained")
    panels = bits, packets, snrs, delivered = figure.subplots(2, 2, sharex=True).ravel()
    handles = []
    for number, entry in enumerate(trial.entries):
        style, results = entry_style(number), [finding.results[number] for finding in findings]
        _draw_rates(bits, gains, [(r.packets.ber, *r.ber_interval) for r in results], style)
        _draw_rates(packets, gains, [(r.loss, *r.loss_interval) for r in results], style)
        handles += snrs.plot(gains, [result.packets.mean_snr_db for result in results], **style)
        rate = trial.payload_bits_per_sample(entry)
        delivered.plot(gains, [rate * (1 - result.loss) for result in results], **style)
    bits.set(title="Bit errors before error correction", ylabel="raw bit error rate")
    packets.set(title="Packets lost", ylabel="share of those sent")
    snrs.set(title="Mean SNR of the packets seen", ylabel="SNR (dB)")
    delivered.set(title="Delivered in whole packets", ylabel="payload bits/sample")
    delivered.set_ylim(bottom=-0.03 * delivered.get_ylim()[1])
    for axes in (bits, packets):
        # By the points alone: the lower end of an interval may be almost 0.
        points = np.concatenate([line.get_ydata() for line in axes.lines])
        axes.set(yscale="log", ylim=(np.nanmin([*points, 0.1]) / 5, 1.5))
    for axes in (snrs, delivered):
        axes.set(xlabel="transmit gain (dB)", xlim=(gains[0] - span / 12, gains[-1] + span / 12))
    for axes in panels:
        axes.grid(alpha=0.3)
        _mark_faults(axes, findings, span, named=axes is snrs)
    handles += bits.plot([], [], "v", color="gray", fillstyle="none")
    handles += bits.plot([], [], "|", color="gray", markersize=12)
    names = [plot_text(trial.name_of(entry)) for entry in trial.entries]
    labels = [*names, "no errors: upper bound", "95% interval"]
    packets.legend(handles, labels, loc="upper left", bbox_to_anchor=(1.02, 1), fontsize="small")
    save_figure(figure, path, suffix)


def _draw_rates(
    axes: Any, gains: Any, rates: list[tuple[float, float, float]], style: dict[str, str]
) -> None:
    """Each rate comes with its interval, and is NaN if nothing was measured."""
    rate, low, high = np.array(rates).T
    axes.plot(gains[rate == 0], high[rate == 0], "v", color=style["color"], fillstyle="none")
    measured = rate > 0
    axes.plot(gains, np.where(measured, rate, np.nan), markersize=5, zorder=3, **style)
    axes.vlines(gains[measured], low[measured], high[measured], style["color"], alpha=0.55)
    for ends in (low, high):
        axes.scatter(gains[measured], ends[measured], c=style["color"], marker="_")


def _mark_faults(axes: Any, findings: Sequence[Finding], span: float, named: bool) -> None:
    for finding in findings:
        if notes := finding.faults + ["nothing heard"] * (not finding.is_heard):
            axes.axvspan(finding.gain - span / 40, finding.gain + span / 40, color="0.9", zorder=0)
            if named:
                place = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "bottom"}
                axes.text(finding.gain, 0.03, ", ".join(notes), rotation=90, **place)
