"""Telling what kind of recording a name stands for."""

from pathlib import Path

from .._native import MAX_RX
from .._support.arguments import whole_number
from .._support.checked import AnyPath
from ._meta_sink_files import is_meta_sink_file, open_meta_sink_file
from ._raw_names import format_in, rate_in
from ._sample_files import (
    FORMAT_HINT,
    FORMATS,
    Encoding,
    Layout,
    SampleFile,
    Segment,
    explained,
    file_size,
    opener,
)
from ._sigmf_files import describes, find_sigmf, open_sigmf
from ._wav_files import WAV_MARK_BYTES, is_wav, open_wav


def open_samples(name: AnyPath, raw_format: str | None, channels: int | None) -> list[SampleFile]:
    """`raw_format` and `channels` overrule what a file that is not SigMF says of itself."""
    path = Path(name)
    if raw_format is not None and raw_format not in FORMATS:
        raise ValueError(f"the format must be one of {', '.join(FORMATS)}, not {raw_format!r}")
    if channels is not None:
        channels = whole_number("channels", channels, 1, MAX_RX)
    with explained(path):
        if raw_format is None and (found := _sigmf_for(path)):
            if channels is not None:
                raise ValueError("channels is for raw files, so it needs a format too")
            return open_sigmf(found)
        if raw_format is None and not path.exists():
            base = path.with_suffix("") if path.suffix.startswith(".sigmf") else path
            raise ValueError(f"there is no such file, and no {base.name}.sigmf-meta")
        given = Layout(Encoding.named(raw_format) if raw_format else None, channels)
        return [_with_header(path, given) or _raw(path, given)]


def _sigmf_for(path: Path) -> Path | None:
    beside = path.parent / f"{path.stem}.sigmf-meta"
    return find_sigmf(path) or (beside if describes(beside, path) else None)


def _with_header(path: Path, given: Layout) -> SampleFile | None:
    if path.suffix == ".hdr" and path.with_suffix("").is_file():
        path = path.with_suffix("")
    file_size(path)  # a pipe must be refused before it is opened
    with path.open("rb") as stream:
        beginning = stream.read(WAV_MARK_BYTES)
    if is_wav(beginning):
        return open_wav(path, given)
    if is_meta_sink_file(path):
        return open_meta_sink_file(path, given)
    return None


def _raw(path: Path, given: Layout) -> SampleFile:
    by_name = format_in(path.name)
    encoding = given.encoding or (Encoding.named(by_name) if by_name else None)
    if encoding is None:
        meta = f"{path.name.removesuffix('.sigmf-data')}.sigmf-meta"
        raise ValueError(f"there is no {meta}; for raw samples {FORMAT_HINT}")
    whole, rate = [Segment(0, file_size(path))], rate_in(path.name)
    return SampleFile(str(path), opener(path), encoding, given.channels or 1, whole, [path], rate)
