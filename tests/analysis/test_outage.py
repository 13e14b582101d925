"""The outage limit, against a closed form and against channels that are drawn directly."""

import math

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc.analysis._outage import Fading, OutageLimit
from gnuradio.stbc.simulation import PacketCurve, PacketPoint

from support import gaussian

CARRIERS = tuple(np.r_[-24:0, 1:25] / 64)


def erlang(order, x):
    """The probability that `order` unit exponentials sum to less than x."""
    return sum(math.exp(k * math.log(x) - x - math.lgamma(k + 1)) for k in range(order, 900))


@pytest.mark.parametrize(("num_tx", "num_rx"), [(1, 1), (2, 1), (8, 1), (64, 1), (1, 4)])
@pytest.mark.parametrize("bits", [0.3, 2, 7])
def test_flat_fading_has_the_erlang_distribution(num_tx, num_rx, bits):
    limit = OutageLimit(Fading(num_tx, num_rx, CARRIERS, (0,), (1,), 0), bits)
    for probability in (0.9, 0.1, 1e-3, 1e-9):
        snr = 10 ** (limit.snr_db(probability) / 10)
        truth = erlang(num_tx * num_rx, num_tx * (2**bits - 1) / snr)
        assert truth == pytest.approx(probability, rel=2e-3)


@pytest.mark.parametrize(
    ("num_tx", "num_rx", "delays", "powers", "periods"),
    [
        (2, 2, (0,), (1,), 0),
        (2, 1, (0, 1, 2.5), (1, 0.6, 0.2), 0),
        (1, 2, (0, 7), (1, 1), 0),
        (2, 1, (0,), (1,), 0.8),
    ],
)
def test_other_channels_agree_with_counting(num_tx, num_rx, delays, powers, periods):
    limit = OutageLimit(Fading(num_tx, num_rx, CARRIERS, delays, powers, periods), 2)
    draws, moments = 20_000, 16 if periods else 1
    lags = np.subtract.outer(*[np.arange(moments)] * 2) * periods / moments
    angles = np.pi * (np.arange(64) + 0.5) / 64
    values, vectors = np.linalg.eigh(np.cos(2 * np.pi * lags[..., None] * np.cos(angles)).mean(2))
    taps = gaussian(np.random.default_rng(1), draws, num_tx, num_rx, len(delays), moments)
    taps = taps / np.sqrt(np.mean(abs(taps) ** 2)) @ (vectors * values.clip(0) ** 0.5).T
    carriers = CARRIERS if len(delays) > 1 else [0]
    paths = np.exp(-2j * np.pi * np.outer(carriers, delays)) * np.sqrt(powers / np.sum(powers))
    h = np.einsum("ntrpm,cp->ncmtr", taps, paths)
    snr = 10 ** (limit.snr_db(0.1) / 10)
    determinants = np.linalg.det(np.eye(num_rx) + snr / num_tx * h.conj().swapaxes(3, 4) @ h)
    capacities = np.log2(determinants.real).mean(axis=(1, 2))
    assert np.mean(capacities < 2) == pytest.approx(0.1, abs=0.008)


@pytest.mark.parametrize("snr_db", [0, 10, 30])
def test_a_packet_counts_its_crc_its_data_carriers_and_the_empty_bins(snr_db):
    # 500 bytes and the CRC fill 21 blocks of two symbols, each with 48 data carriers.
    curve = PacketCurve(stbc.alamouti_code(), stbc.qam(4), fec=False)
    bits, snr = 4032 / (21 * 2 * 48), 10 ** (snr_db / 10) * 64 / 52
    truth = erlang(2, 2 * (2**bits - 1) / snr)
    assert PacketPoint(curve, snr_db).outage == pytest.approx(truth, rel=2e-3)
