"""IT++ at its best: each group reaches it already filtered and triangular, outside the timing."""

import ctypes
from pathlib import Path

import numpy as np
from gnuradio import stbc
from numpy.typing import NDArray

from .workload import Workload


def _pointer(array: NDArray[np.float64]) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


class Peer:
    """Solves up to `codewords` of a workload, spread over its channels, and checks our answers."""

    def __init__(self, work: Workload, soft: bool, codewords: int) -> None:
        self._library = ctypes.CDLL(str(Path(stbc.__file__).parents[2] / "itpp_peer.so"))
        self._library.solve.restype = ctypes.c_double
        self._work, self._soft = work, soft
        self._channels = min(work.channels, codewords)
        self._each = min(work.per_channel, max(1, codewords // self._channels))
        self._points = np.array(work.constellation.points())
        self._levels = np.zeros(round(len(self._points) ** 0.5))
        self._library.levels_by_bits(len(self._levels), _pointer(self._levels))
        self._unit = self._points.real.max() / self._levels.max()
        self._groups = np.array(work.code.groups)

        y, h = work.y[: self._channels, : self._each], work.h[: self._channels]
        images = (self._unit * work.code.weights @ h[:, None]).reshape(
            len(h), self._groups.size, -1
        )
        basis, factors = np.linalg.qr(images[:, self._groups].view(float).swapaxes(2, 3))
        targets = y.reshape(len(h), 1, self._each, -1).view(np.float32) @ basis
        self._factors, self._targets = np.ascontiguousarray(factors), np.ascontiguousarray(targets)
        self._llrs = np.zeros((*targets.shape, len(self._levels).bit_length() - 1))
        self.rate()
        self._check()

    def rate(self, reuse_channel: bool = True) -> float:
        """Msample/s. Without `reuse_channel`, soft output is IT++'s one-call form."""
        dimension = self._groups.shape[1]
        seconds = self._library.solve(
            dimension,
            len(self._levels),
            self._targets.size // dimension,
            self._each,
            _pointer(self._factors),
            _pointer(self._targets),
            ctypes.c_double(self._work.variance / 2 if self._soft else 0),
            reuse_channel,
            _pointer(self._llrs),
        )
        return float(self._channels * self._each * self._work.code.block_length / seconds / 1e6)

    def _check(self) -> None:
        work = self._work
        shape = (work.channels, work.per_channel, -1)
        ours = np.concatenate([*work.decode(self._soft)]).reshape(shape)[
            : self._channels, : self._each
        ]
        theirs = self._llrs.swapaxes(1, 2).reshape(*ours.shape[:2], self._groups.size, -1)
        theirs = theirs[:, :, np.argsort(self._groups.ravel())]
        if self._soft:
            # The two Gray labellings differ by inverted bits alone. IT++ counts in steps of 2^-12.
            agree = np.isclose(abs(ours), abs(theirs.reshape(ours.shape)), rtol=1e-3, atol=0.02)
        else:
            patterns = (theirs < 0) @ (1 << np.arange(theirs.shape[-1]))[::-1]
            symbols = np.ascontiguousarray(self._unit * self._levels[patterns]).view(complex)
            agree = abs(symbols - self._points[ours]) < 1e-4
        if agree.mean() < 0.999:
            raise RuntimeError(f"IT++ disagrees on {1 - agree.mean():.2%} of {work.code.name}")
