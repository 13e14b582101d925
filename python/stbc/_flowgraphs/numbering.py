"""Numbered test packets, and the count of those that are lost."""

import struct

# The last byte is the format's version.
_MARK = b"gr-stbc test\x00\x01"
# The mark, a number that the transmitter draws when it starts, and the packet's number from 0.
_HEADER = struct.Struct(f">{len(_MARK)}sIQ")
_LENGTH = 500
# Packets come out of order only when the receive channels have slipped, and then by a few.
_REMEMBERED = 1024
_MOST_RUNS = 64


def numbered_packet(run: int, number: int) -> bytes:
    """The rest is zeros, which the waveform scrambles."""
    return _HEADER.pack(_MARK, run, number).ljust(_LENGTH, b"\0")


def read_number(payload: bytes) -> tuple[int, int] | None:
    """The run and the number of a test packet, and None for any other payload."""
    if len(payload) != _LENGTH:
        return None
    _, run, number = _HEADER.unpack_from(payload)
    return (run, number) if payload == numbered_packet(run, number) else None


class LossCounter:
    """A packet is lost if it is missing between the first and the last heard of its run."""

    def __init__(self) -> None:
        self.received = self.lost = 0
        self._runs: dict[int, tuple[int, int, set[int]]] = {}

    def add(self, run: int, number: int) -> None:
        first, last, recent = self._runs.get(run, (number, number - 1, set()))
        if number in recent or number <= last - _REMEMBERED:
            return
        self.received += 1
        self.lost += max(0, number - last) + max(0, first - number) - 1
        first, last = min(first, number), max(last, number)
        recent.add(number)
        if len(recent) > 2 * _REMEMBERED:
            recent = {kept for kept in recent if kept > last - _REMEMBERED}
        self._runs[run] = first, last, recent
        if len(self._runs) > _MOST_RUNS:
            del self._runs[next(iter(self._runs))]
