"""Which bits the LDPC encoder sends."""

import zlib

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc import _native

from fec.ldpc_model import SET_INDEX, Model, fewest_sent_bits, fixed_message, random_words
from support import ROOT


def test_the_bits_are_those_of_an_outside_encoder_at_every_lifting_size(instruction_set):
    cases = np.loadtxt(ROOT / "tests/data/ldpc-checksums.txt", np.int64).tolist()
    for graph, lifting, k, n, checksum in cases:
        assert zlib.crc32(stbc.ldpc_encode([fixed_message(k)], n)) == checksum, (k, n)
        assert (Model(k, n).graph, Model(k, n).z) == (graph, lifting)
    # Graph 1 serves no k under 293, and so no lifting size under 14.
    possible = {(graph, z) for graph in (1, 2) for z in SET_INDEX if graph == 2 or z >= 14}
    assert {(graph, lifting) for graph, lifting, *_ in cases} == possible


@pytest.mark.parametrize(
    "k", [1, 3, 4, 40, 192, 193, 292, 293, 560, 561, 640, 641, 670, 3824, 3825, 3840, 3841, 8448]
)
def test_words_satisfy_their_checks_on_both_sides_of_every_rule(k):
    least, at_067 = fewest_sent_bits(k), -(-100 * k // 67)
    for n in {least, least + 1, at_067 - 1, at_067, 4 * k - 1, 4 * k, 19 * k + 200}:
        if n >= least:
            (message,), (sent,) = random_words(k, n, 1)
            assert Model(k, n).is_encoding(message, sent), n
            assert not Model(k, n).is_encoding(message ^ (np.arange(k) == k - 1), sent), n


def test_every_k_from_40_allows_a_rate_of_five_sixths():
    least = {k: _native.ldpc_fewest_sent_bits(k) for k in range(1, 8449)}
    assert all(least[k] <= 1.2 * k for k in range(40, 8449))
    assert all(least[k] == fewest_sent_bits(k) for k in [*range(1, 700), 3840, 8448])


def test_any_type_and_layout_of_bits_serves():
    messages, sent = random_words(50, 120, 4)
    for same in messages.tolist(), messages > 0, messages * 1.0, np.asfortranarray(messages):
        assert np.array_equal(stbc.ldpc_encode(same, 120), sent)
    assert stbc.ldpc_encode(messages[:0], 120).shape == (0, 120)
    bits, sound = stbc.ldpc_decode(np.zeros((0, 120)), 50)
    assert (bits.shape, sound.shape, sound.dtype) == ((0, 50), (0,), bool)


@pytest.mark.parametrize(
    ("call", "arguments", "text"),
    [
        (stbc.ldpc_encode, (np.zeros((1, 8449)), 20000), "k .* from 1 to 8448, not 8449"),
        (stbc.ldpc_encode, (np.zeros((1, 0)), 20), "k .* from 1 to 8448, not 0"),
        (stbc.ldpc_encode, (np.zeros((1, 100)), 117), "n .* from 118 to 16777216 when k is 100"),
        (stbc.ldpc_encode, (np.zeros((1, 100)), 2**24 + 1), "to 16777216"),
        (stbc.ldpc_encode, (np.zeros(100), 200), r"bits must have shape \(words, k\)"),
        (stbc.ldpc_encode, (np.full((1, 9), 2, np.uint8), 30), "0 or 1"),
        (stbc.ldpc_encode, ([[256] * 9], 30), "0 or 1"),
        (stbc.ldpc_encode, ([[0.5] * 9], 30), "0 or 1"),
        (stbc.ldpc_encode, ([[np.nan] * 9], 30), "0 or 1"),
        (stbc.ldpc_decode, (np.zeros((1, 100)), 100), "n .* from 118"),
        (stbc.ldpc_decode, (np.zeros((1, 2, 100)), 10), r"llrs must have shape \(words, n\)"),
        (stbc.ldpc_decode, (np.zeros((1, 100), complex), 10), "llrs must be real"),
        (stbc.ldpc_decode, (np.zeros((1, 100), np.uint8), 10), r"2.0 \* bits - 1"),
        (stbc.ldpc_decode, (np.zeros((1, 100)), 10, 0), "iterations must be from 1 to 1000"),
        (stbc.ldpc_encoder, (-1, 100), "k .* from 1 to 8448"),
        (stbc.ldpc_decoder, (100, -1), "n .* from 118"),
        (stbc.ldpc_decoder, (100, 200, 1001), "iterations must be from 1 to 1000"),
    ],
)
def test_mistakes_are_named(call, arguments, text):
    with pytest.raises(ValueError, match=text):
        call(*arguments)
