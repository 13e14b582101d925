"""Seeded received signals for the decoders to work on."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import stbc
from numpy.typing import NDArray

from .measuring import mega_rate


def gaussian(rng: np.random.Generator, *shape: int) -> NDArray[np.complex64]:
    parts = rng.standard_normal((*shape, 2), np.float32) * np.float32(0.5**0.5)
    return parts.view(np.complex64)[..., 0]


@dataclass
class Workload:
    """`channels` Rayleigh channels, each lasting `per_channel` codewords."""

    code: stbc.Code
    constellation: Any
    num_rx: int
    snr_db: float
    channels: int
    per_channel: int

    def __post_init__(self) -> None:
        rng, code = np.random.default_rng(1), self.code
        points = np.array(self.constellation.points(), np.complex64)
        self.variance = 10 ** (-self.snr_db / 10)
        self.sent = rng.integers(
            len(points), size=(self.channels * self.per_channel, code.num_symbols)
        )
        self.h = gaussian(rng, self.channels, code.num_tx, self.num_rx)
        y = stbc.encode(code, points[self.sent]).reshape(self.channels, -1, code.num_tx) @ self.h
        y += np.float32(self.variance**0.5) * gaussian(rng, *y.shape)
        self.y = y.reshape(self.channels, self.per_channel, code.block_length, self.num_rx)

    def decode(self, soft: bool = False) -> Iterator[NDArray[Any]]:
        held = self.per_channel > 1
        calls = zip(self.y, self.h, strict=True) if held else [(self.y[:, 0], self.h)]
        if soft:
            return (
                stbc.soft_decode(self.code, self.constellation, y, h, self.variance)
                for y, h in calls
            )
        return (stbc.decode(self.code, self.constellation, y, h) for y, h in calls)

    def rate(self, soft: bool = False) -> float:
        """Msample/s, counting the samples of one antenna."""
        return mega_rate(lambda: deque(self.decode(soft), maxlen=0), self.y.size // self.num_rx)

    def ber(self) -> float:
        wrong = np.concatenate([*self.decode()]) ^ self.sent.astype(np.uint8)
        return float(np.unpackbits(wrong).sum() / wrong.size / self.constellation.bits_per_symbol())


def working_snr(code: stbc.Code, constellation: Any, num_rx: int, codewords: int) -> float:
    """The SNR, to a quarter of a dB, at which the mean BER is 1e-3."""
    low, high = 0.0, 64.0
    while high - low > 0.25:
        middle = (low + high) / 2
        too_noisy = Workload(code, constellation, num_rx, middle, codewords, 1).ber() > 1e-3
        low, high = (middle, high) if too_noisy else (low, middle)
    return high
