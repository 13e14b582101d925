"""Files of GNU Radio's File Meta Sink, with their headers inline or in FILE.hdr."""

import operator
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import IO, NamedTuple

import pmt
from gnuradio import blocks

from .._support.warn import warn
from ._encodings import Encoding
from ._meta_sink_times import Stamp, dropped_before
from ._sample_files import Layout, SampleFile, Segment, file_size, opener, stated_rate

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
    item_bytes: int
    time: Fraction


def is_meta_sink_header(beginning: bytes) -> bool:
    """A header is a serialised PMT dictionary, in no fixed order."""
    return all(key in beginning[:HEADER_BYTES] for key in (b"\4strt", b"\7rx_rate", b"\4cplx"))


def is_meta_sink_file(path: Path) -> bool:
    return _begins_with_header(path) or _detached_header(path) is not None


def _begins_with_header(path: Path) -> bool:
    with path.open("rb") as stream:
        return is_meta_sink_header(stream.read(HEADER_BYTES))


def _detached_header(path: Path) -> Path | None:
    """Beside a file with inline headers, FILE.hdr was left by an earlier run."""
    headers = path.with_name(f"{path.name}.hdr")
    found = headers.is_file() and _begins_with_header(headers) and not _begins_with_header(path)
    return headers if found else None


def open_meta_sink_file(path: Path, given: Layout) -> SampleFile:
    size, detached = file_size(path), _detached_header(path)
    with (detached or path).open("rb") as stream:
        headers, segments = _headers_and_segments(stream, size, inline=not detached)
    first = headers[0]
    encoding, channels = given.over(first.encoding, first.channels)
    rate = stated_rate(first.sample_rate)
    sources = [path, detached] if detached else [path]
    file = SampleFile(str(path), opener(path), encoding, channels, segments, sources, rate)
    # Times and segments count the sink's items, which may be only an I, a Q or one antenna.
    items_are_samples = first.item_bytes == file.frame_bytes
    if detached and not items_are_samples:
        file.segments = [Segment(0, size)]
    if rate and any(header.sample_rate != rate for header in headers):
        warn(f"the sample rate of {path} changes; all of it is read at the first, {rate:g}")
    elif rate and items_are_samples:
        _place_in_time(file, [header.time for header in headers], rate)
    return file


def _headers_and_segments(
    stream: IO[bytes], size: int, inline: bool
) -> tuple[list[_Header], list[Segment]]:
    headers: list[_Header] = []
    segments: list[Segment] = []
    position = end = 0
    while header := _header_at(stream, position):
        start = min(size, position + header.length) if inline else end
        end = min(size, start + header.sample_bytes)
        position = end if inline else position + header.length
        headers.append(header)
        segments.append(Segment(start, end))
    if not headers:
        raise ValueError("its File Meta Sink header is damaged")
    # A sink that was never closed has not filled in the length of its last segment.
    segments[-1] = Segment(segments[-1].start, size)
    return headers, segments


def _place_in_time(file: SampleFile, times: list[Fraction], rate: float) -> None:
    counts = [last - first for first, last in file.stretches()]
    dropped = dropped_before(list(map(Stamp, times, counts)), rate)
    if dropped is None:
        warn(f"the rx_time of {file.name} runs backwards, so it is not used to find gaps")
        return
    file.start_time = times[0]
    starts = accumulate(map(operator.add, dropped, [0, *counts]))
    file.segments = [
        segment._replace(first=start) if gap else segment
        for segment, start, gap in zip(file.segments, starts, dropped, strict=True)
    ]
    if gaps := sum(gap > 0 for gap in dropped):
        warn(
            f"the rx_time of {file.name} shows {gaps} gap{'s' * (gaps > 1)}, "
            f"read as silence (samples lost: {sum(dropped)})"
        )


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
            int(fields["size"]),
            sum(map(Fraction, fields["rx_time"]), Fraction()),
        )
    except (KeyError, TypeError, ValueError, OverflowError, RuntimeError):
        return None
    return header if header.length >= HEADER_BYTES and header.sample_bytes >= 0 else None
