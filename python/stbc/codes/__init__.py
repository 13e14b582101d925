"""Code constructions, the algebra behind them, and checks on any weights."""

from ._baselines import (
    ciod_code,
    golden_code,
    multiplexing_code,
    orthogonal_code,
    quasi_orthogonal_code,
    silver_code,
)
from ._checks import Verdict, check_lemma2, check_theorem1, normalize_weights
from ._clifford import clifford_generators
from ._constellations import named_constellation, psk, qam
from ._cuw import cuw_code
from ._linear import alamouti_code, linear_code
from ._names import named_code
from ._rivals import hopping_code, sweeping_code
from ._storage import load_code, save_code

__all__ = [
    "Verdict",
    "alamouti_code",
    "check_lemma2",
    "check_theorem1",
    "ciod_code",
    "clifford_generators",
    "cuw_code",
    "golden_code",
    "hopping_code",
    "linear_code",
    "load_code",
    "multiplexing_code",
    "named_code",
    "named_constellation",
    "normalize_weights",
    "orthogonal_code",
    "psk",
    "qam",
    "quasi_orthogonal_code",
    "save_code",
    "silver_code",
    "sweeping_code",
]
