"""Approximate LLRs from the kernels cross-compiled for aarch64, against the host's."""

import numpy as np
import pytest

from arm.test_detection import PARTS
from detection.test_approximate import APPROXIMATED, FEW, approximate, assert_mostly_close
from detection.test_priors import link


@pytest.fixture(scope="module")
def runner(arm_program):
    return arm_program("approximation_runner.cc", *PARTS)


@pytest.mark.parametrize(
    "case", sorted({*APPROXIMATED, *FEW, ("alamouti", "qam64", 2), ("8:2", "qam16", 1)}), ids=str
)
def test_neon_agrees_with_the_host(runner, case):
    (code, constellation, y, h), priors = link(*case)
    points, priors = np.array(constellation.points(), np.complex64), priors.astype(np.float32)
    gains = np.logspace(-0.5, 2.5, len(y), dtype=np.float32)
    sizes = [code.num_symbols, code.block_length, code.num_tx, case[2], len(points), len(y)]
    spoilt = y.copy()
    spoilt[0, 0, 0] = np.nan
    output = runner([np.array(sizes, np.int32), code.weights, points, spoilt, h, gains, priors])
    plain, posteriors = np.frombuffer(output, np.float32).reshape(2, *priors.shape)
    assert not plain[0].any()
    assert np.array_equal(posteriors[0], priors[0])
    for found, known in (plain, None), (posteriors, priors):
        expected = approximate(code, constellation, y, h, 1 / gains, priors=known)
        assert_mostly_close(found[1:], expected[1:], 0.98, 0.01)
