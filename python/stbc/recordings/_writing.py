"""Writing a SigMF recording."""

import contextlib
from collections.abc import Iterator
from typing import Any, BinaryIO

from .._native import __version__
from .._support.arguments import positive_number
from .._support.checked import AnyPath
from .._support.files import replacing_all
from .._support.warn import warn
from ._encodings import Encoding
from ._sigmf_files import metadata_path
from ._sigmf_package import import_sigmf

_SIGMF_RATES = 1, 1e12  # the least and greatest that its schema admits


def global_fields(encoding: Encoding, channels: int, sample_rate: float) -> dict[str, Any]:
    """Those that all our recordings have."""
    fields: dict[str, Any] = {
        "core:datatype": encoding.datatype,
        "core:num_channels": channels,
        "core:recorder": f"gr-stbc {__version__}",
    }
    if _SIGMF_RATES[0] <= positive_number("sample_rate", sample_rate) <= _SIGMF_RATES[1]:
        # The second survives in a copy of these fields that describes a recording at another rate.
        fields["core:sample_rate"] = fields["stbc:sent_rate"] = float(sample_rate)
    else:
        warn(f"SigMF admits sample rates from 1 to 1e12, so {sample_rate:g} is left out")
    return fields


@contextlib.contextmanager
def new_recording(
    name: AnyPath,
    encoding: Encoding,
    channels: int,
    sample_rate: float,
    fields: dict[str, Any],
    overwrite: bool,
) -> Iterator[BinaryIO]:
    """Yields the file for its samples. Nothing is replaced unless the block succeeds."""
    sigmf = import_sigmf()
    fields = global_fields(encoding, channels, sample_rate) | fields
    path = metadata_path(name)
    with replacing_all([path.with_suffix(".sigmf-data"), path], overwrite) as (data, meta):
        with data.open("wb") as samples:
            yield samples
        recording = sigmf.SigMFFile(data_file=str(data), global_info=fields)
        recording.add_capture(0)
        meta.write_text(recording.dumps(), encoding="utf-8")
