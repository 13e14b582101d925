"""The intervals that all commands share, by exact sums over the distribution of the counts."""

import numpy as np
import pytest
from gnuradio.stbc._support.intervals import correlation_length, rate_interval
from scipy import signal, stats

pytestmark = pytest.mark.filterwarnings("ignore:divide by zero:RuntimeWarning:scipy")

RATES = np.r_[np.geomspace(1e-5, 0.5, 300), 1 - np.geomspace(1e-5, 0.5, 300)][:, None]


def coverage(outcomes, chances):
    low, high = np.array([rate_interval(*outcome) for outcome in outcomes]).T
    assert chances.sum(axis=1) == pytest.approx(1)
    return (chances * ((low <= RATES) & (high >= RATES))).sum(axis=1)


@pytest.mark.parametrize("trials", [1, 2, 3, 5, 10, 20, 50, 200, 2000])
def test_a_fixed_number_of_trials_covers_at_every_rate(trials):
    events = np.arange(trials + 1)
    covered = coverage([(k, trials) for k in events], stats.binom.pmf(events, trials, RATES))
    assert covered.min() > 0.92
    assert trials < 20 or covered.min() < 0.95


@pytest.mark.parametrize("enough", [1, 2, 5, 10, 100])
def test_stopping_at_enough_events_covers_at_every_rate(enough):
    most = 2000
    stops, fewer = np.arange(enough, most + 1), np.arange(enough)
    outcomes = [(enough, n) for n in stops] + [(k, most) for k in fewer]
    chances = stats.nbinom.pmf(stops - enough, enough, RATES), stats.binom.pmf(fewer, most, RATES)
    assert coverage(outcomes, np.hstack(chances)).min() > 0.92


def test_with_plenty_of_events_it_is_wilsons():
    expected = stats.binomtest(30, 400).proportion_ci(method="wilson")
    assert rate_interval(30, 400) == pytest.approx(tuple(expected))
    assert rate_interval(300, 4000, design_effect=10) == pytest.approx(tuple(expected))
    assert rate_interval(0, 10**18)[1] * 1e18 == pytest.approx(3.84, abs=0.01)


def test_the_correlation_length_of_known_series():
    white = np.random.default_rng(0).normal(size=20_000)
    assert correlation_length(white) == correlation_length(np.ones(9)) == 1
    assert correlation_length(np.repeat(white, 10)) == pytest.approx(10, rel=0.1)
    # The lags whose correlation is under 0.2 are left out.
    assert 0.7 * 19 < correlation_length(signal.lfilter([1], [1, -0.9], white)) < 19
    assert correlation_length(np.repeat(white, 10), negligible=3) == 1
