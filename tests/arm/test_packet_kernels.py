"""The packets' error correction and the transmitter's limiter, on aarch64."""

import numpy as np
import pytest

from link.air import payloads
from link.test_fec import coder_of, noisy_llrs


@pytest.fixture(scope="module")
def runner(arm_program):
    coder = ["fec", "link/waveform/bit_coder.cc", "link/waveform/interleaver.cc"]
    return arm_program(
        "packet_runner.cc", "kernels/fec", "kernels/ldpc", "kernels/transmit", *coder
    )


@pytest.mark.parametrize("size", [1, 100, 4095])
@pytest.mark.parametrize(("snr", "is_sound"), [(0.02, False), (2.5, True), (5, True)])
def test_neon_chooses_the_codeword_that_the_host_does(runner, size, snr, is_sound):
    coder, (payload,) = coder_of(), payloads(size)
    sent = coder.encode(payload)
    llrs = noisy_llrs(np.random.default_rng(0), sent, snr).astype(np.float32)
    llrs[:3] = np.nan, 0, (2.0 * sent[2] - 1) * np.inf
    coder.decode(llrs, size)
    chosen = np.frombuffer(runner([llrs], len(llrs), 8 * (size + 4)), np.uint8)
    assert np.array_equal(chosen, coder.recoded())
    assert np.array_equal(chosen, sent) == is_sound


@pytest.mark.parametrize("peak", [0.1, 0.3 + 0.39j, -0.36 + 0.36j, -3j])
def test_neon_limits_only_what_is_too_large(runner, peak):
    samples = np.full(64, 0.2 - 0.1j, np.complex64)
    samples[37] = peak
    result = np.frombuffer(runner([samples], 64), np.complex64)
    assert np.allclose(result, 2 * samples / np.maximum(1, abs(2 * samples)))
