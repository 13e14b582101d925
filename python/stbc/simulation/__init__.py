"""Error rates by simulation, with a new channel for every codeword or packet."""

from ._channel_files import load_channels
from ._conditions import Conditions
from ._experiment import Curve, Experiment, Point
from ._packets.experiment import PacketCurve, PacketExperiment, PacketPoint
from ._packets.target import required_snr
from ._plot import plot_results
from ._results import write_csv
from ._runner import simulate

__all__ = [
    "Conditions",
    "Curve",
    "Experiment",
    "PacketCurve",
    "PacketExperiment",
    "PacketPoint",
    "Point",
    "load_channels",
    "plot_results",
    "required_snr",
    "simulate",
    "write_csv",
]
