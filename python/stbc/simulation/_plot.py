"""Writes the plot of an experiment."""

from pathlib import Path

from .._support.checked import AnyPath, checked
from .._support.files import check_writable, replacing
from ._bit_plot import draw_bit_errors
from ._kinds import AnyExperiment, AnyPoints, check_points
from ._packets.experiment import PacketExperiment
from ._packets.plot import draw_packets

# For each format, a field that stays plain text in the file and so can hold the fingerprint.
_METADATA_FIELD = {".png": "Description", ".pdf": "Keywords", ".svg": "Description"}


def check_plottable(path: AnyPath) -> None:
    if Path(path).suffix.lower() not in _METADATA_FIELD:
        raise ValueError(f"a plot must be a .png, .pdf or .svg file, not {path}")
    check_writable(path)
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ValueError("a plot needs matplotlib, which is not installed") from None


@checked
def plot_results(
    experiment: AnyExperiment, points: AnyPoints, path: AnyPath, *, ebn0: bool = False
) -> None:
    """Draws the points, with 95% intervals, to a .png, .pdf or .svg file.

    Triangles are upper bounds, where no error was seen. With `ebn0`, Eb/N0 takes the SNR's place.

    For bit errors, thin lines are theory, which is for the ideal channel alone. If there is one
    SNR, and the curves' conditions differ in one number, that number goes along the bottom.

    For packets, it shows the share lost beside the outage limit, and the bits delivered in a
    sample. With a target, it shows those bits against the SNR that each curve needs. An arrow
    marks an interval that goes beyond the SNRs.
    """
    check_points(experiment, points)
    check_plottable(path)
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    if isinstance(experiment, PacketExperiment):
        draw_packets(figure, experiment, points, ebn0)
    else:
        draw_bit_errors(figure, experiment, points, ebn0)
    suffix = Path(path).suffix.lower()
    with replacing(path) as scratch:
        figure.savefig(
            scratch,
            format=suffix[1:],
            dpi=130,
            metadata={_METADATA_FIELD[suffix]: experiment.fingerprint},
        )
