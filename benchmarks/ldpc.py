"""The LDPC code: its speed, and the SNR that it needs."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import stbc
from numpy.typing import NDArray

from .measuring import Effort, Row, measure, mega_rate


def _words(k: int, n: int, count: int) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    messages = np.random.default_rng(1).integers(2, size=(count, k), dtype=np.uint8)
    return messages, stbc.ldpc_encode(messages, n)


def _received(sent: NDArray[np.uint8], k: int, eb_n0_db: float) -> NDArray[np.float32]:
    """BPSK in white noise. The decoder needs no more than the samples."""
    deviation = (2 * k / sent.shape[1] * 10 ** (eb_n0_db / 10)) ** -0.5
    noise = np.random.default_rng(2).standard_normal(sent.shape, np.float32)
    return np.asarray(2 * sent.astype(np.float32) - 1 + deviation * noise, np.float32)


def ldpc(effort: Effort) -> Iterator[Row]:
    """LDPC on arrays, with BPSK at the given Eb/N0. Message Mbit per CPU-second."""
    for k, n, low_db in (8448, 16896, 1.5), (8448, 10138, 3.5), (1024, 2048, 2.5), (128, 256, 4):
        messages, sent = _words(k, n, effort.size(2_000_000 // k))
        case, encode = f"k {k}, n {n}", partial(stbc.ldpc_encode, messages, n)
        yield measure(f"{case}, encode", partial(mega_rate, encode, messages.size), effort)
        for eb_n0_db in 20, 7, low_db:
            decode = partial(stbc.ldpc_decode, _received(sent, k, eb_n0_db), k)
            if np.mean(np.any(decode()[0] != messages, axis=1)) > 0.01:
                raise RuntimeError(f"{case} loses words at {eb_n0_db} dB")
            rate = partial(mega_rate, decode, messages.size)
            yield measure(f"{case}, decode at {eb_n0_db} dB", rate, effort)


def ldpc_iteration(effort: Effort) -> Iterator[Row]:
    """Microseconds of CPU time for one iteration of the LDPC decoder, on noise."""
    for k, n in (8448, 16896), (8448, 10138), (1024, 2048), (128, 256):
        noise = np.random.default_rng(1).standard_normal((effort.size(64), n), np.float32)

        def microseconds(k: int = k, noise: NDArray[np.float32] = noise) -> float:
            few, many = (
                1 / mega_rate(partial(stbc.ldpc_decode, noise, k, iterations), len(noise))
                for iterations in (10, 60)
            )
            return (many - few) / 50

        yield measure(f"k {k}, n {n}", microseconds, effort)


def ldpc_threshold(effort: Effort) -> Iterator[Row]:
    """Eb/N0 in dB at which a tenth of the LDPC words are lost, with BPSK in white noise."""
    for k, n in (4032, 12096), (4032, 8064), (832, 1664), (6016, 8022), (4032, 4839):
        messages, sent = _words(k, n, effort.size(2_000_000 // k))
        low, high = -1.0, 5.4
        for _ in range(8):
            middle = (low + high) / 2
            bits, sound = stbc.ldpc_decode(_received(sent, k, middle), k)
            lost = np.mean(np.any(bits != messages, axis=1) | ~sound)
            low, high = (middle, high) if lost > 0.1 else (low, middle)
        yield Row(f"k {k}, n {n}", (low + high) / 2)
