"""The LDPC code as docs/ldpc.md states it, and sum-product decoding, in plain NumPy.

It shares only the standard's tables with the library. tests/data/ldpc-checksums.txt checks those.
"""

import functools
import hashlib
import re

import numpy as np
from gnuradio import stbc

from support import ROOT

BASES = [2, 3, 5, 7, 9, 11, 13, 15]
SET_INDEX = {a << j: i for i, a in enumerate(BASES) for j in range(8) if a << j <= 384}


@functools.cache
def table(graph):
    text = (ROOT / "lib/fec/ldpc_base_graphs.h").read_text().split(f"base_graph_{graph}[]")[1]
    return np.array(re.findall(r"\d+", text.split(";")[0]), int).reshape(-1, 10)


class Model:
    def __init__(self, k, n):
        self.k, self.n = k, n
        second = k <= 292 or (k <= 3824 and 100 * k <= 67 * n) or (k <= 3840 and 4 * k <= n)
        self.graph, self.columns, all_rows = (2, 10, 42) if second else (1, 22, 46)
        used = 22 if not second else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
        self.z = z = min(size for size in SET_INDEX if used * size >= k)
        self.length = (self.columns + all_rows) * z
        buffer = np.r_[2 * z : k, self.columns * z : self.length]
        self.sent = np.resize(buffer, n)  # the place in the word of each sent bit
        self.rows = max(4, self.sent.max() // z + 1 - self.columns)

    def checks(self, row):
        """The places of the bits in each of a row's checks, of shape (degree, z)."""
        entries = table(self.graph)
        pairs = [(e[1], e[2 + SET_INDEX[self.z]]) for e in entries[entries[:, 0] == row]]
        pairs += [(self.columns + row, 0)] * (row >= 4)
        return np.array([c * self.z + (np.arange(self.z) + s) % self.z for c, s in pairs])

    def encode(self, message):
        word = np.zeros(self.length, int)
        word[: self.k] = message
        # Other parity is in two of the first four rows, so their sum gives the first column.
        core = np.vstack([self.checks(row) for row in range(4)])
        first = core[core[:, 0] // self.z == self.columns]
        lone = next(places for places in first if np.sum(first[:, 0] == places[0]) % 2)
        word[lone] = word[core].sum(axis=0) % 2
        for column, row in enumerate([0, 1, 2, *range(4, self.rows)], self.columns + 1):
            places = self.checks(row)
            word[places[places[:, 0] // self.z == column]] = word[places].sum(axis=0) % 2
        return word[self.sent]

    def is_encoding(self, message, sent):
        """Whether a word with this message and these sent bits satisfies every check."""
        word = np.full(self.length, -1)
        word[self.sent] = sent
        word[: self.columns * self.z] = np.r_[message, [0] * (self.columns * self.z - self.k)]
        for row in [0, 1, 3, 2, *range(4, self.rows)]:
            places = self.checks(row)
            unsent, parity = word[places] < 0, np.sum(word[places] == 1, axis=0) % 2
            assert unsent.sum(axis=0).max() <= 1
            if np.any(parity[~unsent.any(axis=0)]):
                return False
            word[places[unsent]] = np.broadcast_to(parity, places.shape)[unsent]
        return np.array_equal(word[self.sent], sent)

    def sum_product(self, llrs, iterations=25):
        """Layered, in double precision. The posterior LLRs of the whole words."""
        beliefs = np.zeros((self.length, len(llrs)))
        np.subtract.at(beliefs, self.sent, llrs.T)
        beliefs[self.k : self.columns * self.z] = 1e3
        layers = [self.checks(row) for row in range(self.rows)]
        messages = [0.0] * self.rows
        for _ in range(iterations):
            for row, places in enumerate(layers):
                inputs = beliefs[places] - messages[row]
                soft = np.tanh(inputs / 2)
                soft[abs(soft) < 1e-15] = 1e-15
                others = np.clip(soft.prod(axis=0) / soft, -1 + 1e-15, 1 - 1e-15)
                messages[row] = 2 * np.arctanh(others)
                beliefs[places] = inputs + messages[row]
        return -beliefs.T


def fewest_sent_bits(k):
    z = Model(k, k + 1).z
    return max(k, 2 * z) + z


def fixed_message(k):
    """The same with every version of NumPy."""
    return np.unpackbits(np.frombuffer(hashlib.shake_128(b"%d" % k).digest(k), np.uint8))[:k]


def random_words(k, n, count, seed=0):
    messages = np.random.default_rng(seed).integers(2, size=(count, k), dtype=np.uint8)
    return messages, stbc.ldpc_encode(messages, n)


def bpsk_llrs(sent, snr_db, seed=1):
    """True LLRs in white noise, for Es/N0 in dB."""
    mean = 4 * 10 ** (np.asarray(snr_db) / 10)
    noise = np.random.default_rng(seed).standard_normal(sent.shape, np.float32)
    return ((2.0 * sent - 1) * mean + noise * np.sqrt(2 * mean)).astype(np.float32)


def fading_llrs(sent, snr_db, seed=1):
    """Our soft decoder's, for 16-QAM and Alamouti's code with a new channel for each codeword."""
    rng, code, qam = np.random.default_rng(seed), stbc.alamouti_code(), stbc.qam(16)
    symbols = np.array(qam.points())[sent.reshape(-1, 2, 4) @ [8, 4, 2, 1]]
    h, noise = rng.normal(scale=0.5**0.5, size=(2, len(symbols), 2, 2)).view(complex)
    variance = 10 ** (-snr_db / 10)
    y = stbc.encode(code, symbols) @ h + noise * variance**0.5
    return stbc.soft_decode(code, qam, y, h, variance).reshape(sent.shape)
