"""Packet error rates with every impairment. Run: ./run python -m benchmarks.packet_errors PLOT"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import stbc
from matplotlib.figure import Figure

from .impaired_link import ImpairedLink

TARGET = 1e-2
CASES = {  # the code, whether antennas are dead, and the first SNR
    "1 antenna": (stbc.linear_code([[[1]], [[1j]]]), False, 6),
    "2, alamouti": (stbc.alamouti_code(), False, 3),
    "4, cuw:4:1": (stbc.cuw_code(4, 1), False, 2),
    "8, cuw:8:2": (stbc.cuw_code(8, 2), False, 2),
    "4x2, one dead each side": (stbc.cuw_code(4, 1), True, 4),
}


def sweep(errors: Callable[[float], int], packets: int, snr_db: float) -> dict[float, float]:
    rates: dict[float, float] = {}
    while min(rates.values(), default=1) > TARGET / 2 and snr_db < 30:
        rates[snr_db] = max(errors(snr_db), 0.5) / packets
        snr_db += 1
    return rates


def crossing(rates: dict[float, float]) -> float:
    return float(np.interp(-np.log(TARGET), -np.log(list(rates.values())), list(rates)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plot", type=Path)
    parser.add_argument("--packets", type=int, default=4000, help="at each SNR")
    options = parser.parse_args()
    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.subplots()
    print("| antennas | ideal, dB | impaired, dB | loss, dB |\n|---|--:|--:|--:|")
    for index, (name, (code, dead, first)) in enumerate(CASES.items()):
        with tempfile.TemporaryDirectory() as folder:
            link = ImpairedLink(code, options.packets, Path(folder), dead)
            ideal, real = (
                sweep(errors, options.packets, first) for errors in (link.ideal_errors, link.errors)
            )
        best, ours = crossing(ideal), crossing(real)
        print(
            f"| {name} | {best:.1f} | {ours:.1f} | {ours - best:.1f} |",
            flush=True,
        )
        axes.semilogy(
            *zip(*real.items(), strict=True), "o-", markersize=4, color=f"C{index}", label=name
        )
        axes.semilogy(*zip(*ideal.items(), strict=True), "--", color=f"C{index}")
    axes.plot([], [], "--", color="gray", label="perfect timing and channel")
    axes.set(
        xlabel="mean SNR (dB)",
        ylabel="packet error rate",
        title="500 bytes, QPSK, FEC, every impairment",
    )
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(options.plot, dpi=110)


if __name__ == "__main__":
    main()
