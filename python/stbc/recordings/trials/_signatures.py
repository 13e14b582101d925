"""Telling which packet some damaged bits are, from the first bits of each that was sent."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

_SIGNATURE_BITS = 1024
_WORD_BITS = 16
# Standard deviations by which a signature must beat chance: one in 1e12 for each that is tried.
_CERTAINTY = 7
_ROWS_IN_CACHE = 1024
_ONES = np.unpackbits(np.arange(2**_WORD_BITS, dtype=np.uint16).view(np.uint8))
_ONES = _ONES.reshape(-1, _WORD_BITS).sum(axis=1, dtype=np.uint8)


def signature_of(bits: NDArray[np.uint8] | NDArray[np.bool_]) -> bytes:
    return np.packbits(bits[: min(_SIGNATURE_BITS, len(bits) - len(bits) % _WORD_BITS)]).tobytes()


class Signatures:
    """Those of one entry's packets. A match resembles one far more than chance allows."""

    def __init__(self, sent: Iterable[bytes], packet_bytes: int) -> None:
        self._sent, self._packet_bytes = np.array(list(map(_words, sent))), packet_bytes

    def look_up(self, heard: Sequence[bytes]) -> list[int | None]:
        """Tries the packets that share a whole word with each, so its time is linear.

        It finds nearly all that have up to a tenth of their bits wrong, and some of the rest.
        """
        count, width = self._sent.shape
        words = _words(b"".join(own.ljust(2 * width, b"\0") for own in heard)).reshape(-1, width)
        found, unknown = np.full(len(heard), -1), np.arange(len(heard))
        owners = np.zeros(2**_WORD_BITS, int)
        for column in range(width):
            owners[self._sent[:, column]] = np.arange(count)
            guesses = owners[words[unknown, column]]
            matched = _distances(self._sent[guesses], words[unknown]) < self._limit(width)
            found[unknown[matched]], unknown = guesses[matched], unknown[~matched]
        return [None if packet < 0 else packet for packet in found.tolist()]

    def search(self, heard: bytes, packets: range) -> int | None:
        """Tries every one of `packets`, whose numbers run on through repeats of the trial."""
        words = _words(heard)
        packets = packets[: len(self._sent) if len(words) else 0]
        for first in packets[::_ROWS_IN_CACHE]:
            rows = np.arange(first, min(first + _ROWS_IN_CACHE, packets.stop)) % len(self._sent)
            distances = _distances(self._sent.take(rows, axis=0)[:, : len(words)], words)
            if distances.min() < self._limit(len(words)):
                return int(rows[distances.argmin()])
        return None

    def _limit(self, words: int) -> float:
        bits = words * _WORD_BITS
        # Slots repeat a short payload's bits, so chance varies with both counts.
        deviation = 0.5 * math.sqrt(1 / bits + 1 / (8 * self._packet_bytes))
        return bits * (0.5 - _CERTAINTY * deviation)


def _words(signature: bytes) -> NDArray[np.uint16]:
    return np.frombuffer(signature, np.uint16)


def _distances(sent: NDArray[np.uint16], heard: NDArray[np.uint16]) -> NDArray[np.uint16]:
    return np.asarray(_ONES.take(sent ^ heard).sum(axis=1, dtype=np.uint16))
