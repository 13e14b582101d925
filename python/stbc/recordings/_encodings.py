"""The ways of storing a sample as bytes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# SigMF's names for complex samples: float, signed or unsigned, and the bits in each of I and Q.
SIGMF_FORMATS = ("cf32", "cf64", "ci8", "ci16", "ci32", "cu8", "cu16", "cu32")
_BLADERF_FORMAT = "sc16q11"  # ci16 whose full scale is 2048
FORMATS = (*SIGMF_FORMATS, _BLADERF_FORMAT)


class Encoding(NamedTuple):
    """How one real number is stored."""

    kind: str  # f, i or u
    size: int  # in bytes
    order: str = "<"
    unused_bits: int = 0  # at the top

    @staticmethod
    def named(name: str, order: str = "<") -> "Encoding":
        if name not in FORMATS:
            raise ValueError(f"the format must be one of {', '.join(FORMATS)}, not {name!r}")
        if name == _BLADERF_FORMAT:
            return Encoding("i", 2, order, unused_bits=4)
        return Encoding(name[1], int(name[2:]) // 8, order)

    @property
    def datatype(self) -> str:
        """SigMF's name for a pair of them."""
        order = "" if self.size == 1 else "_le" if self.order == "<" else "_be"
        return f"c{self.kind}{8 * self.size}{order}"

    @property
    def full_scale(self) -> float:
        return 1.0 if self.kind == "f" else 2.0 ** (8 * self.size - self.unused_bits - 1)

    def encode(self, samples: NDArray[np.complex64]) -> bytes:
        """Integers are rounded, and limited to their range."""
        values: NDArray[Any] = np.ascontiguousarray(samples).view(np.float32)
        if self.kind != "f":
            scale = self.full_scale
            lowest, zero = (0.0, scale - 0.5) if self.kind == "u" else (-scale, 0.0)
            values = np.rint(values.astype(float) * scale + zero)
            values = values.clip(lowest, lowest + 2 * scale - 1)
        return values.astype(self._dtype).tobytes()

    def decode(self, raw: bytes) -> NDArray[np.float32]:
        """Integers are scaled so that full scale is 1."""
        if self.size == 3:  # only in WAV, and NumPy has no such type
            wider = np.pad(np.frombuffer(raw, np.uint8).reshape(-1, 3), ((0, 0), (1, 0)))
            return Encoding("i", 4).decode(wider.tobytes())
        values: NDArray[Any] = np.frombuffer(raw, self._dtype)
        if self.kind == "u":
            values = values - np.float64(self.full_scale - 0.5)
        with np.errstate(all="ignore"):
            return values.astype(np.float32) / np.float32(self.full_scale)

    @property
    def _dtype(self) -> str:
        return f"{self.order}{self.kind}{self.size}"
