"""The LLRs from which `gr_stbc score` counts errors, against the closed form."""

import numpy as np
import pytest
from gnuradio import gr, stbc
from gnuradio.stbc import _native
from gnuradio.stbc._support.python_ends import ArraySource, PduSink
from scipy.optimize import brentq
from scipy.special import erfc

from link.air import QPSK, payloads, transmitted
from support import gaussian

DATA_FREQUENCIES = np.r_[-26:0, 1:27][np.arange(52) % 13 != 6]


def raw_ber(samples, code, payload, fec):
    graph, receiver, llrs = gr.top_block(), stbc.packet_rx(code, QPSK, fec=fec), []
    receiver._report_every_packet(len(payload))
    source = ArraySource(iter([samples.astype("c8")[:, None]]), 1)
    sink = PduSink(lambda values, _: llrs.append(values))
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "llrs", sink, "pdus")
    graph.run()
    sink.drain()
    sent = _native.PayloadCoder(stbc.link.packet_format(code, QPSK, fec=fec)).encode(payload)
    return np.mean((np.array(llrs) > 0) != sent)


def loss_db(name, num_taps, snr_db, fec=True, spoil=lambda samples: samples):
    """How much less SNR would give as many errors with the true channel."""
    code, (payload,), rng = stbc.named_code(name), payloads(500), np.random.default_rng(1)
    burst = transmitted([payload], code, fec=fec)
    burst /= np.sqrt(np.sum(abs(burst[:-256]) ** 2, axis=1).mean())
    taps = gaussian(rng, num_taps, code.num_tx) / num_taps**0.5
    faded = sum(np.roll(burst @ tap, delay) for delay, tap in enumerate(taps))
    samples = np.tile(faded, 30 if fec else 60)
    samples = spoil(samples + 10 ** (-snr_db / 20) * gaussian(rng, len(samples)))
    measured = raw_ber(samples, code, payload, fec)

    gains = np.fft.fft(taps, 64, axis=0)[DATA_FREQUENCIES]
    snrs = (abs(gains) ** 2).mean(axis=1) / float(code.rate) * 10 ** (snr_db / 10) * 64 / 52
    return brentq(
        lambda db: erfc(np.sqrt(snrs * 10 ** (-db / 10) / 2)).mean() / 2 - measured, -3, 9
    )


@pytest.mark.parametrize("fec", [True, False])
@pytest.mark.parametrize("num_taps", [1, 14])
@pytest.mark.parametrize(
    ("name", "snr_db"),
    [("alamouti", 6), ("orthogonal:4", 4), ("orthogonal:8", 2), ("orthogonal:16", 1)],
)
def test_every_code_pays_a_little_for_estimating_the_channel_and_none_gains(
    name, snr_db, num_taps, fec
):
    # The count of errors is good to about 0.05 dB.
    assert -0.05 < loss_db(name, num_taps, snr_db, fec) < 0.7


def with_tone(samples):
    return samples + np.exp(1.03j * np.arange(len(samples)))


def with_imbalance(samples):
    return samples + (0.1 + 0.1j) * samples.conj()


@pytest.mark.parametrize("spoil", [with_tone, with_imbalance])
@pytest.mark.parametrize(("name", "snr_db"), [("alamouti", 1), ("orthogonal:4", 6)])
def test_what_the_receiver_can_remove_is_removed_whether_packets_fail_or_not(name, snr_db, spoil):
    assert loss_db(name, 6, snr_db, spoil=spoil) - loss_db(name, 6, snr_db) < 0.15
