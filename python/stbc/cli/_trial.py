"""Write a recording of known packets that takes turns among codes, to compare them over the air."""

import argparse
from itertools import cycle, islice

from .._support.checked import AnyPath
from ..codes._constellations import named_constellation
from ..recordings._settings import Settings
from ..recordings._sigmf_files import metadata_path
from ..recordings.trials._fairness import warn_of_unequal_entries
from ..recordings.trials._plan import Trial
from ..recordings.trials._sending import write_trial
from ._common import (
    CODE_HELP,
    CONSTELLATION_HELP,
    LDPC_HELP,
    add_output_options,
    add_waveform_options,
    code_from,
    ldpc_from,
    printable,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_options(parser)
    parser.add_argument(
        "--sample-rate", type=float, default=1e6, help="for the metadata (default 1e6)"
    )
    add_trial_options(parser)


def add_trial_options(parser: argparse.ArgumentParser) -> None:
    """What to send."""
    add = parser.add_argument
    add("--code", action="append", required=True, help=f"{CODE_HELP}; repeat it to compare")
    add(
        "--constellation",
        action="append",
        help=f"{CONSTELLATION_HELP}; one for all codes, one for each, or several for one code "
        "(default qpsk)",
    )
    add(
        "--ldpc",
        action="append",
        metavar="RATE",
        help=f"{LDPC_HELP} (default); one for all codes, one for each, or several for one code",
    )
    add("--packets", type=int, default=200, help="of each code (default 200)")
    add("--packet-bytes", type=int, default=200, help="32 to 4095 (default 200)")
    add("--amplitude", type=float, default=0.2, help="RMS of all antennas together (default 0.2)")
    add("--seed", type=int, default=0, help="of the payloads (default 0)")
    add_waveform_options(parser)


def _entries_from(options: argparse.Namespace) -> list[Settings]:
    codes = [code_from(text, options) for text in options.code]
    constellations = [named_constellation(name) for name in options.constellation or ["qpsk"]]
    rates = [ldpc_from(rate) for text in options.ldpc or ["none"] for rate in text.split(",")]
    counts = {"codes": len(codes), "constellations": len(constellations), "LDPC rates": len(rates)}
    several = {name: count for name, count in counts.items() if count > 1}
    if len(set(several.values())) > 1:
        raise ValueError(
            f"there are {' and '.join(f'{count} {name}' for name, count in several.items())}; "
            "give each of --code, --constellation and --ldpc once for all entries, or once for each"
        )
    given = {name: getattr(options, name) for name in ("fft_size", "cp_len", "fec")}
    waveform = {name: value for name, value in given.items() if value is not None}
    chosen = zip(cycle(codes), cycle(constellations), cycle(rates))
    return [
        Settings(code, points, ldpc=rate, **waveform)
        for code, points, rate in islice(chosen, max(counts.values()))
    ]


def trial_from(options: argparse.Namespace, name: AnyPath, sample_format: str) -> Trial:
    """Writes what add_trial_options() and --sample-rate describe."""
    return write_trial(
        name,
        _entries_from(options),
        packets=options.packets,
        packet_bytes=options.packet_bytes,
        seed=options.seed,
        amplitude=options.amplitude,
        sample_rate=options.sample_rate,
        overwrite=options.overwrite,
        sample_format=sample_format,
    )


def run(options: argparse.Namespace) -> None:
    trial = trial_from(options, options.output, options.format)
    warn_of_unequal_entries(trial)
    print(
        printable(f"wrote {metadata_path(options.output)}:"),
        f"{trial.turns} packets on {trial.num_tx} antenna{'s' * (trial.num_tx > 1)},",
        f"{trial.samples / options.sample_rate:.3g} s",
    )
