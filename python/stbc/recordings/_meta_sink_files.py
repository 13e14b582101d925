"""Files of GNU Radio's File Meta Sink, with their headers inline or in FILE.hdr."""

import math
from pathlib import Path
from typing import IO, NamedTuple

import pmt
from gnuradio import blocks

from ._sample_files import Encoding, Layout, SampleFile, Segment, file_size, opener

HEADER_BYTES = int(blocks.METADATA_HEADER_SIZE)
_ENCODINGS = {
    int(blocks.GR_FILE_BYTE): Encoding("i", 1),
    int(blocks.GR_FILE_SHORT): Encoding("i", 2),
    int(blocks.GR_FILE_INT): Encoding("i", 4),
    int(blocks.GR_FILE_LONG): Encoding("i", 4),
    int(blocks.GR_FILE_FLOAT): Encoding("f", 4),
    int(blocks.GR_FILE_DOUBLE): Encoding("f", 8),
}


class _Header(NamedTuple):
    length: int  # of itself, with the tags that follow it
    sample_bytes: int
    encoding: Encoding
    channels: int
    sample_rate: float


def is_meta_sink_header(beginning: bytes) -> bool:
    """A header is a serialised PMT dictionary, in no fixed order."""
    return all(key in beginning[:HEADER_BYTES] for key in (b"\4strt", b"\7rx_rate", b"\4cplx"))


def detached_header(path: Path) -> Path | None:
    headers = path.with_name(f"{path.name}.hdr")
    if headers.is_file():
        with headers.open("rb") as stream:
            if is_meta_sink_header(stream.read(HEADER_BYTES)):
                return headers
    return None


def open_meta_sink_file(path: Path, given: Layout) -> SampleFile:
    size, detached = file_size(path), detached_header(path)
    with (detached or path).open("rb") as stream:
        first = _header_at(stream, 0)
        if first is None:
            raise ValueError("its File Meta Sink header is damaged")
        segments = [Segment(0, size)] if detached else _inline_segments(stream, size)
    rate = first.sample_rate if 0 < first.sample_rate < math.inf else None
    sources = [path, detached] if detached else [path]
    encoding, channels = given.over(first.encoding, first.channels)
    return SampleFile(str(path), opener(path), encoding, channels, segments, sources, rate)


def _inline_segments(stream: IO[bytes], size: int) -> list[Segment]:
    segments: list[Segment] = []
    position = 0
    while position < size:
        header = _header_at(stream, position)
        if header is None:
            # A sink that was never closed has not filled in the length of its last segment.
            segments[-1] = Segment(segments[-1].start, size)
            break
        start = min(size, position + header.length)
        position = min(size, start + header.sample_bytes)
        segments.append(Segment(start, position))
    return segments


def _header_at(stream: IO[bytes], position: int) -> _Header | None:
    stream.seek(position)
    raw = stream.read(HEADER_BYTES)
    if len(raw) < HEADER_BYTES or not is_meta_sink_header(raw):
        return None
    try:
        fields = pmt.to_python(pmt.deserialize_str(raw))
        encoding = _ENCODINGS[fields["type"]]
        header = _Header(
            int(fields["strt"]),
            int(fields["bytes"]),
            encoding,
            int(fields["size"]) // (2 * encoding.size) if fields["cplx"] else 0,
            float(fields["rx_rate"]),
        )
    except (KeyError, TypeError, ValueError, RuntimeError):
        return None
    return header if header.length >= HEADER_BYTES and header.sample_bytes >= 0 else None
