"""Moving a signal that was recorded off centre to the centre."""

import numpy as np
from numpy.typing import NDArray

from ._sample_files import SAMPLES_A_READ


class Tuning:
    """`offset` is in Hz above the recording's centre, and `rates` are those of its files."""

    def __init__(self, offset: float, rates: set[float]) -> None:
        if len(rates) != 1:
            state = "its files' rates differ" if rates else "its files do not say it"
            raise ValueError(
                f"an offset needs the recording's sample rate, and {state}; give --sample-rate"
            )
        (rate,) = rates
        if not abs(offset) <= rate / 2:
            raise ValueError(
                f"offset must be from {-rate / 2:g} to {rate / 2:g} Hz, which is half the "
                f"recording's sample rate either way, not {offset:g}"
            )
        self._cycles = -offset / rate  # in a sample
        turns = np.exp(2j * np.pi * self._cycles * np.arange(SAMPLES_A_READ))
        self._turns = turns.astype(np.complex64)[:, None]

    def centred(self, piece: NDArray[np.complex64], position: int) -> NDArray[np.complex64]:
        """The phase follows from the position alone, so antennas in different files agree."""
        start = np.complex64(np.exp(2j * np.pi * (self._cycles * position % 1)))
        with np.errstate(all="ignore"):  # a damaged file may hold infinities
            return np.asarray(piece * (self._turns[: len(piece)] * start), np.complex64)
