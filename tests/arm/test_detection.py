"""The exactness cases again, on the kernels cross-compiled for aarch64."""

import numpy as np
import pytest
from gnuradio import stbc

from detection.test_combining import assert_close, expected_estimates
from detection.test_exactness import CODES, CONSTELLATIONS, LARGE, SMALL, solved
from support import codewords, distances, rounding

PARTS = "code", "detection", "kernels/code", "kernels/detection", "kernels/approximation"


@pytest.fixture(scope="module")
def runner(arm_program):
    return arm_program("detection_runner.cc", *PARTS)


@pytest.mark.parametrize("held", [True, False], ids=["held", "varying"])
@pytest.mark.parametrize(("code_name", "points_name", "num_rx"), SMALL + LARGE)
def test_neon_equals_exhaustive_search(runner, code_name, points_name, num_rx, held):
    code, constellation = CODES[code_name], CONSTELLATIONS[points_name]
    y, h, least, llrs = solved(code_name, points_name, num_rx, held)
    spoilt, points = y.copy(), np.array(constellation.points(), np.complex64)
    spoilt[0, 0, 0] = np.nan
    sizes = np.array(
        [code.num_symbols, code.block_length, code.num_tx, num_rx, len(points), len(y), held],
        np.int32,
    )
    gains = np.linspace(0.5, 1, len(y), dtype=np.float32)
    priors = np.random.default_rng(0).standard_normal(llrs.shape, np.float32)
    layout = [
        ("indices", "u1", (len(y), code.num_symbols)),
        ("llrs", "f4", llrs.shape),
        ("posteriors", "f4", llrs.shape),
        ("estimates", "c8", (len(y), code.num_symbols)),
        ("codewords", "c8", (len(y), code.block_length, code.num_tx)),
    ]
    output = runner([sizes, code.weights, points, spoilt, h, gains, priors])
    (result,) = np.frombuffer(output, layout)
    assert not any(result[name][0].any() for name in ("indices", "llrs", "estimates"))
    assert np.allclose(
        distances(code, constellation, result["indices"], y, h)[1:], least[1:], rtol=1e-12
    )
    posteriors = stbc.soft_decode(code, constellation, y, h, 1 / gains, priors=priors)
    for name, expected in (("llrs", llrs), ("posteriors", posteriors)):
        error = abs(result[name] - expected).max(axis=1)
        assert np.all((error < rounding(constellation, y, h) + 1e-6 * (name != "llrs"))[1:])
    assert_close(result["estimates"][1:], expected_estimates(code, y, h, 0.1)[1:])
    assert np.allclose(result["codewords"], codewords(code, points[result["indices"]]), atol=1e-5)
