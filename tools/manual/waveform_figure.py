"""Draws the waveform's diagram: ./run python tools/manual/waveform_figure.py"""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

IMAGE = Path(__file__).parents[2] / "docs/images/waveform.png"
KNOWN, HEADER, DATA, CODEWORD = "#5b8fc7", "#f2c57c", "#b5dcb0", "#c0392b"

# Alamouti with the default format. Times are in OFDM symbols, and frequencies in bins.
EDGE, ROWS, BLOCKS = 26, 2, 4
FREQUENCIES = [f for f in range(-EDGE, EDGE + 1) if f]
PARTS = {"Preamble": 4, "Training": 4, "Header": 4, "Data": ROWS * BLOCKS, "Padding": 3.2}
STEPS = [
    "Payload\nand CRC-32",
    "Error\ncorrection",
    "Scramble and\ninterleave",
    "Constellation\npoints",
    "Space-time\ncodewords",
    "OFDM for\neach antenna",
]


def draw_burst(axes: Axes) -> None:
    def cell(start: float, length: float, frequency: int, colour: str) -> None:
        corner = start, frequency - 0.5
        axes.add_patch(Rectangle(corner, length, 1, facecolor=colour, edgecolor="w", linewidth=0.4))

    starts, end = {}, 0.0
    for name, length in PARTS.items():
        starts[name], end = end, end + length
        axes.text(end - length / 2, EDGE + 2.5, name, ha="center")
        axes.axvline(end, color="k", linewidth=0.8)
    half = PARTS["Preamble"] / 2
    for tone in FREQUENCIES[:-1]:
        if tone % 2 == 0:
            cell(0, half, tone, KNOWN)
            cell(half, half, tone + 1, KNOWN)
    for carrier, frequency in enumerate(FREQUENCIES):
        for name, colour in ("Training", KNOWN), ("Header", HEADER), ("Data", DATA):
            for symbol in range(int(PARTS[name])):
                cell(starts[name] + symbol, 1, frequency, KNOWN if carrier % 13 == 6 else colour)
    for block in range(1, BLOCKS):
        axes.axvline(starts["Data"] + ROWS * block, color="k", linewidth=0.6, linestyle=":")

    last_block, arrow = starts["Padding"] - ROWS, {"arrowstyle": "->"}
    cell(last_block, ROWS, 13, CODEWORD)
    labels = {"One\ncodeword": 13, "A pilot\ncarrier": -7, "Nothing\nat 0 Hz": 0}
    for label, frequency in labels.items():
        tip = starts["Padding"], frequency
        axes.annotate(label, tip, (tip[0] + 0.7, frequency), va="center", arrowprops=arrow)
    axes.text(last_block + ROWS / 2, -EDGE - 2.7, "One block", ha="center", va="center", size=8)
    axes.set(xlim=(0, end), ylim=(-EDGE - 4.5, EDGE + 1.5), xticks=[], yticks=[-EDGE, 0, EDGE])
    axes.set(xlabel="Time: each column of cells is one OFDM symbol", ylabel="Frequency, bins")
    kinds = {"Known to the receiver": KNOWN, "QPSK on a beam": HEADER, "Space-time coded": DATA}
    handles = [Patch(color=colour, label=label) for label, colour in kinds.items()]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=3)


def draw_steps(axes: Axes) -> None:
    box = {"boxstyle": "round,pad=0.4", "facecolor": DATA, "edgecolor": "0.3"}
    last = None
    for place, step in enumerate(STEPS):
        text = axes.text(place, 0, step, ha="center", va="center", size=9, bbox=box)
        if last:
            arrow = {"arrowstyle": "->", "shrinkA": 4, "shrinkB": 4}
            axes.annotate("", (0, 0.5), (1, 0.5), text, last, arrow)
        last = text
    axes.set(xlim=(-0.4, len(STEPS) - 0.6), ylim=(-1, 1))
    axes.set_axis_off()


if __name__ == "__main__":
    figure = Figure((8.5, 5.8), layout="constrained")
    burst, steps = figure.subplots(2, height_ratios=(8, 1))
    draw_burst(burst)
    draw_steps(steps)
    figure.savefig(IMAGE, dpi=110)
