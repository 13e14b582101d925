"""The options of `per` that say what is sent, and through which channel."""

import argparse
import functools
import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

from .._delay_profiles import PROFILE_NAMES, delay_profile
from ..codes._constellations import named_constellation
from ..link._ldpc_rates import LDPC_RATES
from ..simulation import PacketCurve
from ..simulation._packets.experiment import identity
from ._common import CODE_HELP, CONSTELLATION_HELP, code_from
from ._simulating import MOST_CURVES, is_file, link_count, option_name

_Settings: TypeAlias = dict[str, Any]  # some of a PacketCurve's arguments

_FEC: dict[str, _Settings] = {
    **{rate: {"ldpc": rate} for rate in LDPC_RATES},
    "none": {},
    "uncoded": {"fec": False},
}
# Curves are in this order, and the last option changes from one to the next.
_NAMES = (
    "tap_powers",
    "profile",
    "doppler",
    "fft_size",
    "cp_len",
    "packet_bytes",
    "code",
    "constellation",
    "ldpc",
    "perfect_knowledge",
)


def add_curve_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "links and channels",
        "A list like qpsk,16qam makes a curve of every value, and several lists make every "
        "combination. Options that are repeated are matched in order.",
    )
    add = functools.partial(group.add_argument, action="append")
    add("--code", required=True, help=CODE_HELP)
    add("--constellation", help=f"{CONSTELLATION_HELP} (default qpsk)")
    add(
        "--ldpc",
        metavar="RATE",
        help=f"{', '.join(LDPC_RATES)}; none for the convolutional code (the default); or uncoded",
    )
    group.add_argument(
        "--fec",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="--no-fec is the same as --ldpc uncoded",
    )
    add("--packet-bytes", metavar="N", help="1 to 4095 (default 500)")
    add("--fft-size", metavar="N", help="default 64")
    add("--cp-len", metavar="N", help="default 16")
    add(
        "--tap-powers",
        metavar="P,P,...",
        help="one channel: the linear powers of taps one sample apart (default 1, flat fading)",
    )
    add("--profile", metavar="NAME", help=f"in place of those taps: {', '.join(PROFILE_NAMES)}")
    group.add_argument(
        "--sample-rate", type=float, metavar="RATE", help="samples a second, for --profile"
    )
    group.add_argument(
        "--delay-spread", type=float, metavar="SECONDS", help="RMS, for the TDL profiles"
    )
    add("--doppler", metavar="D", help="greatest shift over the sample rate (default 0)")
    add(
        "--perfect-knowledge",
        nargs="?",
        const="yes",
        metavar="yes|no",
        help="give the receiver the true timing, channel and noise",
    )


def curves_for(options: argparse.Namespace) -> list[PacketCurve]:
    _check_together(options)
    given = {name: texts for name in _NAMES if (texts := getattr(options, name))}
    read = functools.cache(lambda name, text: _choices(options, name, text))
    defaults = {"constellation": named_constellation("qpsk"), "fec": options.fec}
    curves: list[PacketCurve] = []
    for index in range(link_count(options, _NAMES)):
        lists = [read(name, texts[index % len(texts)]) for name, texts in given.items()]
        for choices in itertools.product(*lists):
            if len(curves) == MOST_CURVES:
                raise ValueError(f"these lists make more than {MOST_CURVES} curves")
            chosen = {name: value for choice in choices for name, value in choice.items()}
            curves.append(PacketCurve(**defaults | chosen))
    return _with_distinct_channel_names(list({identity(c): c for c in curves}.values()))


def files_read(options: argparse.Namespace) -> list[str]:
    return [word for text in options.code for word in _words("code", text) if is_file(word)]


def _check_together(options: argparse.Namespace) -> None:
    if options.profile and options.tap_powers:
        raise ValueError("give --tap-powers or --profile, not both")
    if options.profile and options.sample_rate is None:
        raise ValueError("--profile needs --sample-rate, which turns its delays into samples")
    if not options.profile and (options.sample_rate, options.delay_spread) != (None, None):
        raise ValueError("--sample-rate and --delay-spread are for --profile, which is not given")


def _words(name: str, text: str) -> list[str]:
    is_one = name == "tap_powers" or (name == "code" and is_file(text))
    return [text] if is_one else text.split(",")


def _choices(options: argparse.Namespace, name: str, text: str) -> list[_Settings]:
    words = _words(name, text)
    if name == "code":
        return [{name: code_from(word, options)} for word in words]
    if name == "constellation":
        return [{name: named_constellation(word)} for word in words]
    if name == "profile":
        return _profiles(words, options.sample_rate, options.delay_spread)
    read, expected = _READERS[name]
    choices = []
    for word in words:
        try:
            choices.append(read(word) if name == "ldpc" else {name: read(word)})
        except (ValueError, KeyError):
            raise ValueError(f"{option_name(name)} takes {expected}, not {word!r}") from None
    return choices


def _profiles(names: list[str], sample_rate: float, delay_spread: float | None) -> list[_Settings]:
    """In a list of both kinds, the delay spread is for those that take one."""
    names = [name.lower() for name in names]
    scalable = [name for name in names if name.startswith("tdl")]
    choices = []
    for name in names:
        if name not in PROFILE_NAMES:
            raise ValueError(f"--profile takes one of {', '.join(PROFILE_NAMES)}, not {name!r}")
        spread = delay_spread if name in scalable or not scalable else None
        delays, powers = delay_profile(name, sample_rate, spread)
        choices.append({"tap_delays": delays, "tap_powers": powers, "channel_name": name})
    return choices


def _with_distinct_channel_names(curves: list[PacketCurve]) -> list[PacketCurve]:
    """Channels with equally many taps are told apart by their powers."""
    uses = Counter(name for name, _ in {(c.channel_name, tuple(c.tap_powers)) for c in curves})
    return [
        replace(curve, channel_name="taps " + ",".join(f"{p:g}" for p in curve.tap_powers))
        if uses[curve.channel_name] > 1
        else curve
        for curve in curves
    ]


_READERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "ldpc": (lambda word: _FEC[word.lower()], f"one of {', '.join(_FEC)}"),
    "packet_bytes": (int, "a whole number"),
    "fft_size": (int, "a whole number"),
    "cp_len": (int, "a whole number"),
    "tap_powers": (lambda text: list(map(float, text.split(","))), "a list like 1,0.5"),
    "doppler": (float, "a number, the shift over the sample rate"),
    "perfect_knowledge": ({"yes": True, "no": False}.__getitem__, "yes or no"),
}
