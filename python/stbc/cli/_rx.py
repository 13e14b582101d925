"""Recover a file from a recording, or say which parts are missing."""

import argparse

from ..recordings import receive_file
from ._common import (
    CODE_HELP,
    add_link_options,
    add_recording_options,
    complain,
    link_settings,
    printable,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_options(parser, "NAME")
    parser.add_argument("-o", "--output", metavar="FILE", required=True)
    parser.add_argument("--code", help=f"{CODE_HELP} (default: the recording's)")
    add_link_options(parser, "qpsk, if neither the recording nor its packets say")


def run(options: argparse.Namespace) -> int:
    recovery = receive_file(
        options.recordings,
        options.output,
        **link_settings(options),
        raw_format=options.format,
        channels=options.channels,
        overwrite=options.overwrite,
        sent_rate=options.sent_rate,
        sample_rate=options.sample_rate,
        offset=options.offset,
    )
    if recovery.packets_ignored:
        complain(
            f"ignored {recovery.packets_ignored} packets that are not part of this file", "warning"
        )
    if not recovery.missing:
        print(printable(f"wrote {options.output}: {recovery.size} bytes"))
        return 0
    gaps = ", ".join(f"{start}-{end - 1}" for start, end in recovery.missing)
    complain(
        f"of {recovery.size} bytes, these are missing: {gaps}; "
        f"the rest is in {options.output}.partial"
    )
    return 1
