"""The simulator, cross-compiled for aarch64, counts what the host counts."""

import numpy as np
import pytest
from gnuradio.stbc.simulation import Conditions, Curve
from gnuradio.stbc.simulation._experiment import link_of

from arm.test_detection import PARTS
from detection.test_exactness import CODES, CONSTELLATIONS, LARGE, SMALL

FADING = {"k_factor": 1, "tx_correlation": 0.5, "rx_correlation": -0.3, "doppler": 0.01}


@pytest.fixture(scope="module")
def runner(arm_program):
    folders = ("channel", "kernels/channel", "simulation", "kernels/simulation", "differential")
    return arm_program("simulation_runner.cc", *PARTS, *folders)


@pytest.mark.parametrize("settings", [{}, {**FADING, "pilots": 64}], ids=["ideal", "impaired"])
@pytest.mark.parametrize(("code_name", "points_name", "num_rx"), SMALL + LARGE)
def test_neon_counts_the_same_errors(runner, code_name, points_name, num_rx, settings):
    code, conditions = CODES[code_name], Conditions(**settings)
    link = link_of(Curve(code, CONSTELLATIONS[points_name], conditions), num_rx)
    sizes = [code.num_symbols, code.block_length, code.num_tx, num_rx, len(link.points)]
    arrays = [
        np.array([*sizes, conditions.pilots or 0], np.int32),
        code.weights,
        np.array(link.points, np.complex64),
        np.array([getattr(conditions, name) for name in FADING]),
    ]
    assert np.frombuffer(runner(arrays), np.uint64) == link.simulator().run(5, 200, 1)[0]
