"""Compare the codes for a number of transmit antennas."""

import argparse
from fractions import Fraction

from ..analysis import Summary, compare_codes
from ..codes._constellations import named_constellation
from ._common import CONSTELLATION_HELP, large, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tx", type=int, required=True, help="transmit antennas, 2 to 64")
    parser.add_argument(
        "--constellation", default="qpsk", help=f"{CONSTELLATION_HELP} (default qpsk)"
    )


def run(options: argparse.Namespace) -> None:
    summaries = compare_codes(
        options.tx, named_constellation(options.constellation), baselines=True
    )
    heading = ("code", "rate", "candidates", "diversity", "coding gain", "peak dB", "")
    print_table([heading, *map(_row, summaries)])
    print(
        f"\nWith {options.constellation}. Beaten: another of the same rate has no less diversity\n"
        "or coding gain and no more candidates, and is better in one of these or in peak power.\n"
        "These figures assume no error correction. With LDPC of rate 1/2 or less, on 4 or 8\n"
        "antennas, hopping needs the same SNR as CUW with QPSK and up to 0.8 dB less with 16-QAM,\n"
        "but has higher peaks. gr_stbc per compares codes with error correction."
    )
    if not all(summary.exhaustive for summary in summaries):
        print("<= marks an upper bound, from a sample of the nearest codeword differences.")


def _row(summary: Summary) -> tuple[object, ...]:
    bound = "" if summary.exhaustive else "<="
    remarks = [f"beaten by {summary.beaten_by}"] * bool(summary.beaten_by) + [
        "too large to decode"
    ] * (not summary.decodable)
    return (
        summary.code,
        Fraction(summary.num_symbols, summary.block_length),
        large(summary.candidates),
        f"{bound}{summary.diversity}",
        f"{bound}{summary.coding_gain:.3g}",
        f"{summary.peak_to_average_db:.2f}",
        "; ".join(remarks),
    )
