"""What exact=False loses, as the mutual information between bits and their LLRs."""

import numpy as np
import pytest
from gnuradio import digital, stbc
from scipy import integrate, stats

from benchmarks.approximate import information_at, missing_information

POINTS = {
    **{
        name: stbc.named_constellation(name)
        for name in ("8psk", "16qam", "32qam", "64qam", "256qam")
    },
    "stock 16qam": digital.constellation_16qam(),
}
# Code, constellation, receive antennas, codewords, and an SNR that gives about 0.97 bit.
TWOS = [
    ("cuw:8:2", "32qam", 1, 1000, 20),
    ("cuw:8:2", "64qam", 1, 1500, 22),
    ("cuw:8:2", "64qam", 2, 1500, 18),
    ("cuw:8:2", "256qam", 1, 1000, 28),
    ("cuw:8:2", "256qam", 4, 1000, 21),
    ("cuw:4:2", "64qam", 1, 5000, 25),
    ("cuw:4:2", "256qam", 2, 2000, 26),
    ("cuw:16:2", "64qam", 1, 1000, 20),
]
FOURS = [
    ("cuw:8:4", "8psk", 1, 500, 15),
    ("cuw:8:4", "16qam", 1, 1000, 18),
    ("cuw:8:4", "16qam", 2, 1000, 13),
    ("cuw:8:4", "stock 16qam", 1, 300, 18),
    ("cuw:8:4", "64qam", 2, 200, 19),
    ("cuw:16:4", "16qam", 1, 400, 15),
    ("golden", "16qam", 2, 2000, 20),
]


def assert_within(case, loss_db, offsets, prior_spread=0):
    name, points, num_rx, codewords, top = case
    link = name, POINTS[points], num_rx
    for snr_db in np.add(top, offsets):
        found = information_at(link, snr_db, codewords, False, prior_spread)
        allowed = information_at(link, snr_db - loss_db, codewords, True, prior_spread)
        assert np.all(np.less(found, allowed)), snr_db


@pytest.mark.parametrize(
    ("case", "loss_db"), [(case, 0.3) for case in TWOS] + [(case, 0.6) for case in FOURS], ids=str
)
def test_little_is_lost_at_any_snr(case, loss_db):
    assert_within(case, loss_db, [-15, -10, -6, -3, 0])


@pytest.mark.parametrize("prior_spread", [1, 3])
@pytest.mark.parametrize("case", [TWOS[1], TWOS[6], FOURS[0], FOURS[1], FOURS[-1]], ids=str)
def test_little_is_lost_with_priors(case, prior_spread):
    assert_within((*case[:3], 400, case[4]), 0.3, [-14, -9, -4], prior_spread)


def test_refinement_beats_exact_max_log_llrs_in_heavy_noise():
    assert_within(FOURS[1], -0.25, [-12])


@pytest.mark.parametrize("snr_db", [20, 40, 100])
@pytest.mark.parametrize(
    ("name", "points", "num_rx"),
    [("golden", "16qam", 1), ("multiplexing:8", "16qam", 4), ("multiplexing:6", "8psk", 2)],
)
def test_too_few_antennas_do_not_make_the_llrs_too_sure(name, points, num_rx, snr_db):
    plain, at_best = information_at((name, POINTS[points], num_rx), snr_db, 400, False)
    assert plain < min(0.85, at_best + 0.03)


def test_the_measure_is_the_capacity_of_a_gaussian_channel():
    rng, spread = np.random.default_rng(0), 3
    bits = rng.integers(2, size=400_000)
    llrs = spread**2 * (bits - 0.5) + spread * rng.normal(size=bits.shape)
    density = stats.norm(spread**2 / 2, spread).pdf
    truth, _ = integrate.quad(lambda llr: density(llr) * np.log2(1 + np.exp(-llr)), -40, 40)
    assert missing_information(llrs, bits) == pytest.approx((truth, truth), rel=0.015)
    too_sure, at_best = missing_information(2 * llrs, bits)
    assert too_sure > 1.2 * truth
    assert at_best == pytest.approx(truth, rel=0.015)
