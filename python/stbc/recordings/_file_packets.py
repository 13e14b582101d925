"""A file as packets that each say where they belong. docs/recordings.md describes them."""

import bisect
import os
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

_VERSION = 1
_HEADER = struct.Struct(">2sBIQQ")  # mark, version, the file's CRC-32, its size, this part's offset
_MARK = b"SF"
HEADER_BYTES = _HEADER.size


@dataclass(frozen=True)
class Recovery:
    """What `receive_file` got.

    Attributes:
        size: The bytes in the whole file.
        missing: The first byte of each gap, and the byte after its last.
        packets_used: Packets that held a part of the file.
        packets_ignored: Sound packets of another file, or not part of a file at all.
    """

    size: int
    missing: list[tuple[int, int]]
    packets_used: int
    packets_ignored: int


def _checksum_and_size(stream: BinaryIO) -> tuple[int, int]:
    stream.seek(0)
    checksum = 0
    while piece := stream.read(1 << 20):
        checksum = zlib.crc32(piece, checksum)
    return checksum, stream.tell()


def packets_of(stream: BinaryIO, packet_bytes: int) -> Iterator[bytes]:
    checksum, size = _checksum_and_size(stream)
    stream.seek(0)
    room = packet_bytes - HEADER_BYTES
    for offset in range(0, max(size, 1), room):
        yield _HEADER.pack(_MARK, _VERSION, checksum, size, offset) + stream.read(
            min(room, size - offset)
        )


class Candidate:
    """The parts of one file that have arrived, in any order."""

    def __init__(self, checksum: int, size: int, path: Path) -> None:
        self.checksum, self.size, self.path = checksum, size, path
        self.packets = 0
        self._edges: list[int] = []  # where runs of received bytes begin and end, in turn
        path.write_bytes(b"")

    def add(self, offset: int, part: bytes) -> None:
        with self.path.open("r+b") as stream:
            stream.seek(offset)
            stream.write(part)
        end = offset + len(part)
        first, last = bisect.bisect_left(self._edges, offset), bisect.bisect_right(self._edges, end)
        self._edges[first:last] = [offset] * (first % 2 == 0) + [end] * (last % 2 == 0)
        self.packets += 1

    def is_complete(self) -> bool:
        return self._edges == [0, self.size]

    def is_intact(self) -> bool:
        if not self.is_complete():
            return False
        with self.path.open("rb") as stream:
            return _checksum_and_size(stream)[0] == self.checksum

    def bytes_received(self) -> int:
        return sum(self._edges[1::2]) - sum(self._edges[::2])

    def missing(self) -> list[tuple[int, int]]:
        edges = [0, *self._edges, self.size]
        pairs = zip(edges[::2], edges[1::2], strict=True)
        return [(start, end) for start, end in pairs if start < end]


class Assembler:
    """Sorts packets into the files that they are parts of. `new_path` gives a place for each."""

    def __init__(self, new_path: Callable[[], Path]) -> None:
        self._new_path = new_path
        self._candidates: dict[tuple[int, int], Candidate] = {}  # in the order in which they began
        self._intact: set[Candidate] = set()
        self._packets = 0

    def add(self, packet: bytes) -> None:
        self._packets += 1
        mark, version, checksum, size, offset = _HEADER.unpack(
            packet[:HEADER_BYTES].ljust(HEADER_BYTES)
        )
        end = offset + len(packet) - HEADER_BYTES
        if (mark, version) != (_MARK, _VERSION) or not offset <= end <= size < 2**63:
            return
        if (checksum, size) not in self._candidates:
            if self._intact:  # a file that begins now can no longer be chosen
                return
            self._candidates[checksum, size] = Candidate(checksum, size, self._new_path())
        candidate = self._candidates[checksum, size]
        was_complete = candidate.is_complete()
        candidate.add(offset, packet[HEADER_BYTES:])
        if not was_complete and candidate.is_intact():
            self._intact.add(candidate)

    def has_whole_file(self) -> bool:
        return bool(self._intact)

    def finish(self) -> tuple[Path, Recovery] | None:
        """The first file that is whole, or else the one with most bytes. None if there is none."""
        found = list(self._candidates.values())
        if not found:
            return None
        whole = [candidate for candidate in found if candidate in self._intact]
        chosen = whole[0] if whole else max(found, key=Candidate.bytes_received)
        if chosen.is_complete() and not chosen.is_intact():
            raise ValueError(
                "every part arrived, but the file's checksum is wrong: it changed while it was sent"
            )
        os.truncate(chosen.path, chosen.size)
        ignored = self._packets - chosen.packets
        return chosen.path, Recovery(chosen.size, chosen.missing(), chosen.packets, ignored)
