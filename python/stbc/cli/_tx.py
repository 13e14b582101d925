"""Write a file's packets as a SigMF recording, with one channel for each transmit antenna."""

import argparse

from ..codes._constellations import qam
from ..recordings import transmit_file
from ._common import (
    CODE_HELP,
    LDPC_HELP,
    add_link_options,
    add_output_options,
    ldpc_from,
    link_settings,
    printable,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    add_output_options(parser)
    parser.add_argument("--code", default="alamouti", help=f"{CODE_HELP} (default alamouti)")
    parser.add_argument("--packet-bytes", type=int, default=1000, help="default 1000")
    parser.add_argument(
        "--sample-rate", type=float, default=1e6, help="for the metadata (default 1e6)"
    )
    parser.add_argument("--ldpc", metavar="RATE", default="none", help=f"{LDPC_HELP} (default)")
    add_link_options(parser)


def run(options: argparse.Namespace) -> None:
    written = transmit_file(
        options.file,
        options.output,
        **{"constellation": qam(4), **link_settings(options)},
        packet_bytes=options.packet_bytes,
        sample_rate=options.sample_rate,
        overwrite=options.overwrite,
        sample_format=options.format,
        ldpc=ldpc_from(options.ldpc),
    )
    print(printable(f"wrote {written}"))
