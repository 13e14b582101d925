"""A transmitter written from docs/waveform.md alone, in NumPy."""

import binascii
import itertools
import math
import zlib
from fractions import Fraction

import numpy as np

from fec.ldpc_model import Model

RATES = ["1/3", "1/2", "2/3", "3/4", "5/6"]


def draws(seed):
    """A function that gives the sequence's next value below a bound."""
    state = seed

    def below(bound):
        nonlocal state
        state = (1664525 * state + 1013904223) % 2**32
        return state * bound >> 32

    return below


def bits_of(value, count):
    return [value >> shift & 1 for shift in reversed(range(count))]


def crc16(word):
    return binascii.crc_hqx(word.to_bytes(4, "big"), 0xFFFF)


def protect(bits, fec):
    if not fec:
        return bits
    return np.transpose(
        [np.convolve(bits, bits_of(taps, 7)[::-1]) % 2 for taps in (109, 79)]
    ).ravel()


def spread(coded, count):
    order, scrambler, places = draws(3), draws(4), list(range(count))
    for i in range(count):
        j = order(i + 1)
        places[i], places[j] = places[j], places[i]
    slots = np.zeros(count, int)
    slots[places] = np.resize(coded, count) ^ [scrambler(2) for _ in range(count)]
    return slots


def header_fields(code, width, fec, length, version=1):
    setup = (
        crc16((code.block_length - 1) << 24 | (code.num_symbols - 1) << 16 | width << 8 | fec)
        % 1024
    )
    return version << 22 | length << 10 | setup


def gray(count):
    """The place of each label."""
    return np.argsort([place ^ place >> 1 for place in range(count)])


def built_in(number):
    if number > 8:
        count = 2 ** (number - 6)
        return np.exp(2j * np.pi * gray(count) / count)
    across, up = 2 ** ((number + 1) // 2), 2 ** (number // 2)
    points = np.ravel((2 * gray(across) - across + 1)[:, None] + 1j * (2 * gray(up) - up + 1))
    return points / np.sqrt(np.mean(abs(points) ** 2))


def number_of(points):
    tables = {number: built_in(number) for number in range(1, 11)}
    same = (n for n, t in tables.items() if len(t) == len(points) and np.allclose(t, points))
    return next(same, 0)


def mode_fields(code, number, width, ldpc, length):
    """Of version 2."""
    check = (13 * code.block_length + code.num_symbols + width) % 17
    return 2 << 22 | length << 10 | 17 * (5 * number + RATES.index(ldpc)) + check


def ldpc_words(message, ldpc, per_block):
    total = len(message) // 8
    slots = math.ceil(len(message) / Fraction(ldpc) / per_block) * per_block
    count = math.ceil(total / 1056)
    edges = [w * total // count for w in range(count + 1)]
    return np.concatenate(
        [
            Model(8 * (b - a), slots * b // total - slots * a // total).encode(
                message[8 * a : 8 * b]
            )
            for a, b in itertools.pairwise(edges)
        ]
    )


def burst(code, points, payload, size=64, prefix=16, fec=True, fields=None, check=None, ldpc=None):
    """(samples, antennas), for an amplitude of 0.2. `fields` and `check` replace the header's."""
    points, num_tx, edge = np.array(points.points()), code.num_tx, 26 * size // 64
    width, beams, carrier = len(points).bit_length() - 1, max(2, num_tx), np.arange(2 * edge)
    is_pilot, chirp = carrier % 13 == 6, np.exp(1j * np.pi * carrier**2 / len(carrier))
    data_count = np.sum(~is_pilot)
    entries = np.einsum(
        "pi,kita->pkta",
        points[:, None].view(float),
        code.weights.reshape(-1, 2, code.block_length, num_tx),
    )
    entry_power = np.mean(abs(entries) ** 2, axis=0).sum(axis=0)
    power = entry_power.sum() / code.block_length

    def beamed(values, step):
        return (
            values[:, None]
            * np.exp(2j * np.pi * np.outer(carrier + step, np.arange(num_tx)) / beams)
            * (power / num_tx) ** 0.5
        )

    def samples(frequencies, values, times):
        return np.exp(2j * np.pi * np.outer(times, frequencies) / size) @ values

    tones, phases = np.array([f for f in range(-edge, edge, 2) if f]), draws(1)
    values = np.exp(
        1j * np.pi * np.reshape([phases(256) for _ in range(2 * len(tones))], (-1, 2)) / 128
    )
    combs = np.eye(num_tx)[np.arange(len(tones)) % num_tx] * (power * 2 * edge / len(tones)) ** 0.5
    pieces = [
        samples(tones + part, values[:, part, None] * combs, np.arange(5 * size // 2))
        for part in (0, 1)
    ]

    if ldpc and fields is None:
        fields = mode_fields(code, number_of(points), width, ldpc, len(payload))
    fields = header_fields(code, width, fec, len(payload)) if fields is None else fields
    header = spread(
        protect(bits_of(fields, 26) + bits_of(crc16(fields) if check is None else check, 16), True),
        8 * data_count,
    )
    message = np.unpackbits(np.frombuffer(payload + zlib.crc32(payload).to_bytes(4, "big"), "u1"))
    per_block = data_count * code.num_symbols * width
    coded = ldpc_words(message, ldpc, per_block) if ldpc else protect(message, fec)
    indices = (
        spread(coded, -(-len(coded) // per_block) * per_block).reshape(-1, width)
        @ (1 << np.arange(width))[::-1]
    )
    codewords = np.tensordot(
        points[indices].view(float).reshape(-1, data_count, 2 * code.num_symbols), code.weights, 1
    )

    rows = [beamed(chirp, step) for step in [*range(beams), *reversed(range(beams))]]
    header_values = ((2.0 * header - 1) / 2**0.5).view(complex).reshape(4, -1)
    data = [
        beamed(np.ones(len(carrier)), s)[~is_pilot] * header_values[s][:, None] for s in range(4)
    ]
    signs = draws(2)
    signs = [1 - 2 * signs(2) for _ in range(127)]
    for s, values in enumerate([*data, *codewords.swapaxes(1, 2).reshape(-1, data_count, num_tx)]):
        rows.append(beamed(signs[s % 127] * chirp, s))
        rows[-1][~is_pilot] = values
    pieces += [samples(np.r_[-edge:0, 1 : edge + 1], row, np.arange(-prefix, size)) for row in rows]
    return (
        np.vstack([*pieces, np.zeros((4 * size, num_tx))])
        * 0.2
        / (entry_power.max() * len(carrier)) ** 0.5
    )
