"""Telling what kind of recording a name stands for."""

import contextlib
from pathlib import Path

from .._native import MAX_RX
from .._support.arguments import whole_number
from .._support.checked import AnyPath
from ._encodings import Encoding
from ._lookahead import Lookahead, Readable
from ._meta_sink_files import (
    HEADER_BYTES,
    is_meta_sink_file,
    is_meta_sink_header,
    open_meta_sink_file,
)
from ._pipes import STANDARD_INPUT, Pipe, is_pipe
from ._raw_names import encoding_in, rate_in
from ._sample_files import FORMAT_HINT, Layout, SampleFile, Segment, explained, file_size, opener
from ._sigmf_files import describes, find_sigmf, open_sigmf
from ._wav_files import WAV_MARK_BYTES, WavSamples, is_wav, open_wav

_ENDLESS = 2**62  # bytes


def open_samples(name: AnyPath, raw_format: str | None, channels: int | None) -> list[SampleFile]:
    """`raw_format` and `channels` overrule what a file that is not SigMF says of itself."""
    path = Path(name)
    if channels is not None:
        channels = whole_number("channels", channels, 1, MAX_RX)
    given = Layout(None if raw_format is None else Encoding.named(raw_format), channels)
    with explained(path):
        if name == STANDARD_INPUT:
            return [_piped(Pipe(name), given)]
        if raw_format is None and (found := _sigmf_for(path)):
            if channels is not None:
                raise ValueError("channels is for raw files, so it needs a format too")
            return open_sigmf(found)
        if raw_format is None and not path.exists():
            base = path.with_suffix("") if path.suffix.startswith(".sigmf") else path
            raise ValueError(f"there is no such file, and no {base.name}.sigmf-meta")
        if is_pipe(name):
            return [_piped(Pipe(name), given)]
        return [_with_header(path, given) or _raw(path, given)]


def _sigmf_for(path: Path) -> Path | None:
    beside = path.parent / f"{path.stem}.sigmf-meta"
    return find_sigmf(path) or (beside if describes(beside, path) else None)


def _with_header(path: Path, given: Layout) -> SampleFile | None:
    if path.suffix == ".hdr" and path.with_suffix("").is_file():
        path = path.with_suffix("")
    file_size(path)  # a device must be refused before it is opened
    with path.open("rb") as stream:
        beginning = stream.read(WAV_MARK_BYTES)
    if is_wav(beginning):
        return open_wav(path, given)
    if is_meta_sink_file(path):
        return open_meta_sink_file(path, given)
    return None


def _raw(path: Path, given: Layout) -> SampleFile:
    encoding = given.encoding or encoding_in(path.name)
    if encoding is None:
        meta = f"{path.name.removesuffix('.sigmf-data')}.sigmf-meta"
        raise ValueError(f"there is no {meta}; for raw samples {FORMAT_HINT}")
    whole, rate = [Segment(0, file_size(path))], rate_in(path.name)
    return SampleFile(str(path), opener(path), encoding, given.channels or 1, whole, [path], rate)


def _piped(pipe: Pipe, given: Layout) -> SampleFile:
    stream, path = Lookahead(pipe), pipe.path
    samples: Readable
    rate: float | None
    if is_wav(stream.peek(WAV_MARK_BYTES)):
        samples = wav = WavSamples(stream)
        encoding, channels = given.over(wav.format.encoding, wav.format.channels)
        rate = wav.format.rate
    elif is_meta_sink_header(stream.peek(HEADER_BYTES)):
        raise ValueError("a File Meta Sink's file cannot be read from a pipe; give its name")
    elif raw := given.encoding or encoding_in(path.name):
        samples, encoding, channels, rate = stream, raw, given.channels or 1, rate_in(path.name)
    else:
        raise ValueError(f"a pipe carries WAV or raw samples; for raw samples {FORMAT_HINT}")
    return SampleFile(
        str(path),
        lambda: contextlib.nullcontext(samples),
        encoding,
        channels,
        [Segment(0, _ENDLESS)],
        [path],
        rate,
        pipe=pipe,
    )
