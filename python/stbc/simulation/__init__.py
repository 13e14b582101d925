"""Error rates by simulation of the paper's model: a new Rayleigh channel for every codeword."""

from ._experiment import Curve, Experiment, Point
from ._plot import plot_results
from ._results import write_csv
from ._runner import simulate

__all__ = ["Curve", "Experiment", "Point", "plot_results", "simulate", "write_csv"]
