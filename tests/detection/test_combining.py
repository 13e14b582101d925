"""Linear combining against the equations, solved by NumPy in double precision."""

import numpy as np
import pytest
from gnuradio import stbc

from support import codewords, each_instruction_set, gaussian, random_code, transmit

CASES = {
    "alamouti 2x1": (stbc.alamouti_code(), 1),
    "alamouti 2x2": (stbc.alamouti_code(), 2),
    "alamouti 2x3": (stbc.alamouti_code(), 3),
    "loud alamouti": (stbc.Code(-7 * stbc.alamouti_code().weights), 2),
    "shuffled alamouti": (stbc.linear_code(stbc.alamouti_code().weights[[2, 1, 0, 3]]), 2),
    "uneven alamouti": (
        stbc.Code(stbc.alamouti_code().weights * np.c_[[1, 0.5, 2, 0.2]][..., None]),
        2,
    ),
    "orthogonal 3": (stbc.orthogonal_code(3), 3),
    "cuw 4:1": (stbc.cuw_code(4, 1), 1),
    "cuw 8:2": (stbc.cuw_code(8, 2), 2),
    "cuw 7:3": (stbc.cuw_code(7, 3), 1),
    "cuw 16:8": (stbc.cuw_code(16, 8), 1),
    "cuw 64:2": (stbc.cuw_code(64, 2), 64),
    "ciod 4": (stbc.ciod_code(4), 1),
    "golden": (stbc.golden_code(), 2),
    "one group of 40": (random_code(0, 20, 5, 4), 5),
}


def expected_estimates(code, y, h, variance):
    images = code.weights @ np.broadcast_to(h, (len(y), *h.shape[-2:]))[:, None].astype(complex)
    images = images.reshape(len(y), len(code.weights), -1)
    gram = (images.conj() @ images.transpose(0, 2, 1)).real
    matched = (images.conj() @ y.reshape(len(y), -1, 1)).real
    inverse = np.linalg.pinv(gram + variance * np.eye(len(code.weights)), 1e-12, hermitian=True)
    return ((inverse @ matched)[..., 0] / np.einsum("nij,nji->ni", inverse, gram)).view(complex)


def assert_close(found, expected):
    error = abs(found - expected).max(axis=1)
    assert np.all(error < 1e-4 * np.maximum(1, abs(expected).max(axis=1)))


@pytest.mark.parametrize("held", [True, False], ids=["held", "varying"])
@pytest.mark.parametrize("name", CASES)
def test_estimates_are_unbiased_mmse(name, held):
    code, num_rx = CASES[name]
    _, y, h = transmit(code, stbc.qam(16), num_rx, 15, 5 if num_rx == 64 else 150, held=held)
    for variance in (0, 0.1, 1e6):
        expected = expected_estimates(code, y, h, variance)
        for _ in each_instruction_set():
            found = stbc.combine(code, y, h, variance)
            assert found.dtype == np.complex64
            assert_close(found, expected)


@pytest.mark.parametrize("held", [True, False], ids=["held", "varying"])
@pytest.mark.parametrize("variance", [0, 1e-5, 0.1])
def test_more_symbols_than_samples_give_the_limit_of_mmse(variance, held):
    code = stbc.golden_code()
    _, y, h = transmit(code, stbc.qam(4), 1, 15, 70, held=held)
    assert_close(stbc.combine(code, y, h, variance), expected_estimates(code, y, h, variance))


def test_zero_forcing_undoes_a_nearly_singular_channel():
    rng, code = np.random.default_rng(0), stbc.golden_code()
    symbols, h = gaussian(rng, 100, 4), gaussian(rng, 100, 2, 2)
    h[::2, :, 1] = h[::2, :, 0] + 0.01 * h[::2, :, 1]
    assert np.allclose(stbc.combine(code, codewords(code, symbols) @ h, h), symbols, atol=2e-3)


def test_a_symbol_that_never_arrives_is_estimated_as_zero():
    code = stbc.linear_code([[[1, 0]], [[1j, 0]], [[0, 1]], [[0, 1j]]])
    for variance in (0, 0.1):
        assert np.allclose(stbc.combine(code, [[[2 + 4j]]], [[2], [0]], variance), [[1 + 2j, 0]])


@pytest.mark.parametrize("name", ["alamouti 2x2", "orthogonal 3"])
def test_slicing_an_orthogonal_code_is_maximum_likelihood(name):
    (code, num_rx), qam = CASES[name], stbc.qam(16)
    _, y, h = transmit(code, qam, num_rx, 5, 500)
    sliced = abs(stbc.combine(code, y, h, 0.3)[..., None] - qam.points()).argmin(axis=2)
    assert np.array_equal(sliced, stbc.decode(code, qam, y, h))


@pytest.mark.parametrize("name", ["alamouti 2x2", "cuw 8:2", "golden", "one group of 40"])
@pytest.mark.parametrize(
    ("where", "value", "cause"),
    [
        *[("y", value, "samples") for value in (np.nan, np.inf, 1e38)],
        *[("h", value, "channel") for value in (np.nan, np.inf, 0, 1e30)],
    ],
)
def test_bad_codewords_are_erased_and_their_neighbours_untouched(name, where, value, cause):
    (code, num_rx), bad = CASES[name], [0, 13, 69]
    _, y, h = transmit(code, stbc.qam(4), num_rx, 12, 70)
    expected = stbc.combine(code, y, h)
    expected[bad] = 0
    {"y": y, "h": h}[where][bad] = value
    with pytest.warns(RuntimeWarning, match=f"^3 codewords erased: the {cause}"):
        assert np.array_equal(stbc.combine(code, y, h), expected)
    with pytest.warns(RuntimeWarning, match=f"^3 codewords erased: the {cause}"):
        assert not stbc.combine(code, y[bad], h[0]).any()


@pytest.mark.parametrize(
    ("where", "value"), [("y", np.nan), ("y", 1e20), ("h", np.nan), ("h", 1e-17), ("h", 1e17)]
)
def test_one_bad_codeword_is_found_anywhere_in_a_long_array(where, value, instruction_set):
    code = stbc.alamouti_code()
    _, y, h = transmit(code, stbc.qam(4), 2, 12, 2100)
    whole = stbc.combine(code, y, h)
    assert_close(whole, expected_estimates(code, y, h, 0))
    for bad in (*range(1008, 1041), 2099):
        arrays, expected = {"y": y.copy(), "h": h.copy()}, whole.copy()
        arrays[where][bad], expected[bad] = value, 0
        with pytest.warns(RuntimeWarning, match="^1 codewords erased"):
            assert np.array_equal(stbc.combine(code, **arrays), expected)


@pytest.mark.parametrize("gain", [2.0**-40, 2.0**40])
def test_the_channels_gain_does_not_matter(gain):
    code = stbc.cuw_code(4, 2)
    _, y, h = transmit(code, stbc.qam(4), 1, 12, 70)
    scaled = stbc.combine(code, gain * y, gain * h, 0.125 * gain**2)
    assert np.array_equal(scaled, stbc.combine(code, y, h, 0.125))


@pytest.mark.parametrize("variance", [-1, np.nan, np.inf, "1", 1j, [1, 2]])
def test_a_bad_noise_variance_is_named(variance):
    with pytest.raises(ValueError, match="noise_variance must be"):
        stbc.combine(stbc.alamouti_code(), np.ones((2, 2, 1)), np.ones((2, 1)), variance)


def test_no_codewords_give_no_estimates():
    assert stbc.combine(stbc.alamouti_code(), np.ones((0, 2, 1)), np.ones((2, 1))).shape == (0, 2)
