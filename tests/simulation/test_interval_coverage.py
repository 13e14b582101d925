"""Whether a point's interval covers the truth, under each condition and however it stopped."""

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc.analysis import theoretical_ber
from gnuradio.stbc.simulation import Conditions, Curve, Experiment, Point, simulate
from scipy import stats

from support import gaussian

ALAMOUTI, QPSK = stbc.alamouti_code(), stbc.qam(4)


def coverage(curve, snr_db, truth, runs, **stop):
    # A point's seed depends on its SNR, so SNRs that hardly differ are independent runs.
    points = simulate(Experiment([curve], snr_db + 1e-6 * np.arange(runs), **stop), jobs=1)
    return np.mean([low <= truth <= high for low, high in (point.interval for point in points)])


def test_a_lucky_first_error_does_not_lift_the_interval_above_the_truth():
    curve = Curve(stbc.named_code("multiplexing:1"), stbc.psk(2))
    truth, counts = theoretical_ber(curve.code, curve.constellation, 30).ber[0], np.arange(60)
    for bits in range(100, 40_000, 100):
        low, high = np.transpose([Point(curve, 30, bits, k, k, k).interval for k in counts])
        assert stats.binom.pmf(counts, bits, truth) @ ((low <= truth) & (truth <= high)) > 0.92


@pytest.mark.parametrize(
    "conditions",
    [
        Conditions(),
        Conditions(k_factor=3),
        Conditions(tx_correlation=0.95),
        Conditions(doppler=0.02),
        Conditions(pilots=2),
        Conditions(channels=gaussian(np.random.default_rng(0), 500, 2, 1)),
        Conditions(differential=True),
    ],
    ids=str,
)
def test_each_condition_is_covered_with_few_errors_or_many(conditions):
    curve = Curve(ALAMOUTI, QPSK, conditions)
    (long,) = simulate(Experiment([curve], [14], errors=10**9, max_bits=10**7, seed=1), jobs=1)
    for stop in ({"errors": 1}, {"errors": 200}, {"max_bits": round(1 / long.ber)}):
        assert coverage(curve, 14, long.ber, 150, **stop) >= 0.9, stop


def test_a_rare_dead_channel_among_measured_ones_is_allowed_for():
    channels = np.ones((1000, 2, 1))
    good = Curve(ALAMOUTI, QPSK, Conditions(channels=channels, differential=True))
    channels[0] = 0
    curve = Curve(ALAMOUTI, QPSK, Conditions(channels=channels, differential=True))
    (usual,) = simulate(Experiment([good], [12], errors=2000), jobs=1)
    assert coverage(curve, 12, usual.ber + 0.5 / 1000, 100, errors=30) >= 0.9
